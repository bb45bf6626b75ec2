// The standard input of each active job, which is kept so that rank 0 can be given it again after a restart.
#pragma once

#include <optional>
#include <string>

#include "em/logs/log_space.h"

namespace ckpt::em {

// Each job's input is one file. The job must be in the table of runs.
class JobInputs {
public:
    struct State {
        std::uint64_t size_bytes = 0;
        bool ended = false;
        std::uint64_t file = 0;  // 0 until it has any bytes
    };

    JobInputs(cdrm::Catalog& catalog, LogSpace& space) : catalog_(catalog), space_(space) {}

    State state(const std::string& job);
    // Throws unless that much more is within the limits for one job and for all.
    void require_room(const std::string& job, std::uint64_t size_bytes);
    // Empty bytes mark the end. Throws Code::no_space, with nothing changed, if they cannot be written.
    void append(const std::string& job, const std::string& bytes);
    // Returns some of what follows the offset: nothing when that has not arrived yet, and an empty text at the end.
    std::optional<std::string> read(const std::string& job, std::uint64_t offset);
    void erase(const std::string& job);

private:
    cdrm::Catalog& catalog_;
    LogSpace& space_;
};

}  // namespace ckpt::em
