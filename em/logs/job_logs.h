// What each job has printed, and what the EM has said about it.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "em/logs/log_space.h"
#include "schemas/agent.h"
#include "schemas/jobs.h"

namespace ckpt::em {

// A log is a run of files of about a MiB. Each holds chunks end to end: the chunk's size and rank as little-endian
// 32-bit numbers, its stream as one byte, and then its bytes.
//
// A log loses its oldest files beyond 64 MiB. When all logs together pass their limit, the largest loses its oldest,
// so that a job which prints without end does not push out another's last words. A reader is told of every gap.
//
// The job must be in the table of runs. A method that writes is one transaction, or part of its caller's.
class JobLogs {
public:
    JobLogs(cdrm::Catalog& catalog, LogSpace& space)
        : catalog_(catalog), database_(catalog.database()), space_(space) {}

    // What to do with output when the disk is full.
    enum class IfFull { refuse, leave_gap };

    // Both return false if they refuse. The second skips the chunks that an earlier copy of the report has brought.
    bool append(const std::string& job, std::span<const schemas::OutputChunk> chunks, IfFull if_full);
    bool append(const schemas::RankReport& report, IfFull if_full);
    // For the log of an earlier release: appends chunks that began at `cursor` there, and exempts them from the limit
    // on all logs, so that the upgrade costs none of them. Throws if the disk has no room.
    void take_over(const std::string& job, std::uint64_t cursor, std::span<const schemas::OutputChunk> chunks);
    void erase(const std::string& job);
    // Drops old output until all is within the limit, apart from logs whose oldest part has yet to be shown.
    void trim();

    // Returns about a MiB of what follows the cursor, and leaves the reply's `job` empty.
    schemas::ReadOutput::Reply read(const std::string& job, std::uint64_t cursor);
    std::uint64_t end_cursor(const std::string& job);
    // Why all output is refused for now, or nothing.
    std::string obstacle() const { return catalog_.file().fault(); }

    // Says from where on a job's `ckpt run` has yet to show its output. That much is never dropped to make room.
    using UnreadFrom = std::function<std::optional<std::uint64_t>(const std::string& job)>;
    void spare_unread(UnreadFrom unread_from) { unread_from_ = std::move(unread_from); }

private:
    struct LogFile {
        std::uint64_t start_cursor = 0;
        std::uint64_t end_cursor = 0;
        LogSpace::FileRow stored{};
        bool is_counted = true;
    };

    std::vector<LogFile> select_files(const std::string& clauses, base::SqlValues values);
    bool write(const std::string& job, std::uint64_t cursor, std::span<const schemas::OutputChunk> chunks,
               bool is_counted);
    void extend(const std::string& job, std::uint64_t end_cursor, std::uint64_t counted_bytes);
    void drop(const std::string& job, const LogFile& file);

    cdrm::Catalog& catalog_;
    base::Database& database_;
    LogSpace& space_;
    UnreadFrom unread_from_ = [](const std::string&) { return std::nullopt; };
};

}  // namespace ckpt::em
