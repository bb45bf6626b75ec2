#include "em/logs/job_inputs.h"

#include <algorithm>

#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::em {

JobInputs::State JobInputs::state(const std::string& job) {
    State state;
    catalog_.database().each("SELECT size_bytes, ended, file FROM inputs WHERE job = ?", {job},
                             [&](const base::SqlRow& row) {
                                 state = {row.count(0), row.integer(1) != 0, row.count(2)};
                             });
    return state;
}

// Input cannot be dropped while its job lives, so it gets only half of the room, and the logs always have the rest.
void JobInputs::require_room(const std::string& job, std::uint64_t size_bytes) {
    constexpr std::uint64_t most_job_bytes = 256 * base::MiB;
    if (size_bytes == 0) return;
    if (state(job).size_bytes + size_bytes > most_job_bytes) {
        base::fail(base::Code::invalid, "a job's standard input is kept for replay, and is limited to {}; pass a file",
                   base::format_size(most_job_bytes));
    }
    if (space_.input_bytes + size_bytes > space_.limit_bytes() / 2) {
        base::fail(base::Code::no_space,
                   "standard input is kept for replay, and the manager has room for {} of it for all jobs together; "
                   "pass a file, or have the admin raise log_space",
                   base::format_size(space_.limit_bytes() / 2));
    }
    catalog_.file().require_room();
}

void JobInputs::append(const std::string& job, const std::string& bytes) {
    catalog_.database().require_writable();
    State stored = state(job);
    if (!bytes.empty()) {
        stored.file = space_.append({stored.file, stored.size_bytes}, base::bytes_of(bytes));
        if (stored.file == 0) {
            base::fail(base::Code::no_space, "the manager on {} cannot store the job's input; see its log",
                       base::host_name());
        }
    }
    catalog_.database().run("INSERT OR REPLACE INTO inputs VALUES (?, ?, ?, ?)",
                            {job, stored.file, stored.size_bytes + bytes.size(), bytes.empty()});
    space_.input_bytes += bytes.size();
}

std::optional<std::string> JobInputs::read(const std::string& job, std::uint64_t offset) {
    const State stored = state(job);
    if (offset >= stored.size_bytes) return stored.ended ? std::optional<std::string>("") : std::nullopt;
    return space_.folder().read(stored.file, offset, std::min(stored.size_bytes - offset, 256 * base::KiB));
}

void JobInputs::erase(const std::string& job) {
    const State stored = state(job);
    catalog_.transaction([&] {
        catalog_.database().run("DELETE FROM inputs WHERE job = ?", {job});
        if (stored.file != 0) space_.drop(stored.file);
    });
    space_.input_bytes -= stored.size_bytes;
}

}  // namespace ckpt::em
