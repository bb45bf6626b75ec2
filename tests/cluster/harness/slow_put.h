// A `ckpt put` that gets only as far as the test has fed it.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

// Enough for a writer to send its first segment and begin another.
constexpr std::size_t more_than_a_segment = 33 * base::MiB;

class SlowPut {
public:
    SlowPut(const Workplace& place, const std::string& job, const std::string& scheme)
        : command(place.start({"put", job, make_pipe(), "--scheme", scheme})) {
        std::signal(SIGPIPE, SIG_IGN);
        pipe_ = base::File::open(folder_ / "stdin", O_WRONLY);
    }

    // Returns once all but a pipe's worth has been read.
    void feed(const std::string& bytes) const { pipe_.write(base::bytes_of(bytes)); }
    void end_input() { pipe_.close(); }

    Outcome finish() {
        end_input();
        return command.finish();
    }

private:
    // Named so that Workplace::get finds it.
    base::Path make_pipe() const {
        base::Path path = folder_ / "stdin";
        ::mkfifo(path.c_str(), 0600);
        return path;
    }

    ScratchFolder folder_;
    base::File pipe_;

public:
    Command command;
};

}  // namespace ckpt::tests
