// Runs real programs, and waits on conditions.
#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "common/base/clock.h"
#include "common/base/os/child_process.h"
#include "tests/support/scratch.h"

namespace ckpt::tests {

// Polls until the condition holds. The limit only turns a hang into a failure: no test is about speed.
[[nodiscard]] bool eventually(const std::function<bool()>& condition, base::Duration limit = std::chrono::seconds(60));

// Whether the process exists and is not a zombie.
bool is_running(pid_t pid);

// "bin/ckpt" and the like, in the build folder.
std::string built(const std::string& path);

struct Outcome {
    int status = 0;  // as a shell reports it
    std::string out;
    std::string err;
};
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

struct CommandOptions {
    std::string input{};
    base::Environment environment{};  // added to the test's own, from which every CKPT_ variable is removed
    base::Path folder{};
};

// A program in the background, killed with all it started if the test ends first.
class Command {
public:
    explicit Command(const std::vector<std::string>& arguments, const CommandOptions& options = {});

    // What it has printed so far.
    std::string out() const;
    std::string err() const;

    void send_signal(int number) { process_->send_signal(number); }
    bool has_ended() { return process_->try_wait().has_value(); }
    // Throws, with the output, if the program does not end.
    Outcome finish();

private:
    ScratchFolder files_;
    std::unique_ptr<base::ChildProcess> process_;
};

inline Outcome run(const std::vector<std::string>& arguments, const CommandOptions& options = {}) {
    return Command(arguments, options).finish();
}

}  // namespace ckpt::tests
