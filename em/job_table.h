// The EM's durable state: each job, its log, and the input that rank 0 may need again.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/os/database.h"
#include "schemas/agent.h"
#include "schemas/job_table.h"

namespace ckpt::em {

class JobTable {
public:
    struct InputState {
        std::uint64_t size_bytes = 0;
        bool ended = false;
    };

    explicit JobTable(const base::Path& file);

    void transaction(const std::function<void()>& work) { database_.transaction(work); }

    void store(const schemas::JobRecord& job);
    std::optional<schemas::JobRecord> find(const std::string& name);
    // In the order they were submitted.
    std::vector<schemas::JobRecord> all();
    // With its log and input.
    bool erase(const std::string& name);

    // Drops the oldest chunks once the job's log is over its bound.
    void append_output(const std::string& job, const schemas::OutputChunk& chunk);
    // Skips the chunks that an earlier copy of the report has brought.
    void append_rank_output(const schemas::RankReport& report);
    // About a MiB of what follows the cursor. Leaves `job` empty.
    schemas::ReadOutput::Reply read_output(const std::string& job, std::uint64_t cursor);
    std::uint64_t end_cursor(const std::string& job);
    std::uint64_t bytes_after(const std::string& job, std::uint64_t cursor);

    InputState input_state(const std::string& job);
    // Empty bytes mark the end.
    void append_input(const std::string& job, std::uint64_t offset, const std::string& bytes);
    // `offset` is 0 or where an earlier result ended. Nothing when that has not arrived; empty at the end.
    std::optional<std::string> read_input(const std::string& job, std::uint64_t offset);
    void erase_input(const std::string& job);

private:
    base::Database database_;
};

}  // namespace ckpt::em
