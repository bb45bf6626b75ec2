// Starting and ending other programs.
#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::base {

using Environment = std::map<std::string, std::string>;

Environment current_environment();

// The absolute path that a shell would run for `name`. Throws Code::invalid when there is none.
Path find_program(const std::string& name);

// Returns the number for a name such as "USR1" or "sigusr1". Throws Code::invalid unless a program can catch that
// signal.
int parse_signal(const std::string& name);

struct ExitStatus {
    int code = 0;    // meaningful when signal is 0
    int signal = 0;  // what killed the process

    static ExitStatus from_wait(int raw);
    bool succeeded() const { return code == 0 && signal == 0; }
    int shell_code() const { return signal != 0 ? 128 + signal : code; }
    // "exited with status 3", "was killed by SIGSEGV".
    std::string describe() const;
};

// A descriptor that becomes readable when the process has ended. It is not open if there is no such process.
File watch_exit_of(pid_t pid);

// What happens to a child when its parent dies or drops it.
enum class Tie {
    none,     // it lives on, in a session of its own
    process,  // it is killed; it shares the parent's process group, and so its terminal
    group,    // it is killed, with every process it started
};

struct ProcessSpec {
    Path program{};
    std::vector<std::string> arguments{};  // from argv[0] on
    Environment environment{};
    Path folder{};  // its working folder; if this is empty, it stays in the parent's
    // Descriptors for the child's standard streams. -1 is /dev/null.
    int input = -1;
    int output = -1;
    int errors = -1;
    Tie tie = Tie::process;
    bool idle_priority = false;
    bool inherits_descriptors = false;  // it gets those that this process was started with, such as a PMI socket
};

// Executes the program in place of this one, with the same process id and standard streams. It never returns, and
// throws if the program cannot be started.
[[noreturn]] void replace_this_process(const ProcessSpec& spec);

// The child starts with default signal handling and as a rule no descriptors but the standard three.
// A tied child dies with the thread that started it, so start it from one that lasts.
class ChildProcess {
public:
    // Throws when the program cannot be started.
    explicit ChildProcess(const ProcessSpec& spec);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess();

    pid_t pid() const { return pid_; }
    // The id of the child's process group. It is 0 unless the tie is Tie::group and the child is running.
    pid_t group() const { return keeper_; }
    // Becomes readable when the child has ended.
    int exit_descriptor() const { return exit_watch_.descriptor(); }

    // Returns nothing while the child runs. Once it has returned a status, the rest of the child's group has ended too.
    std::optional<ExitStatus> try_wait();
    ExitStatus wait();

    void send_signal(int number);
    // Whether a signal such as SIGSTOP has suspended it.
    bool is_stopped() const;

private:
    std::optional<ExitStatus> reap(int options);
    void start_keeper();
    void end_group();

    Tie tie_;
    pid_t pid_ = 0;
    File exit_watch_;
    std::optional<ExitStatus> status_;
    pid_t keeper_ = 0;  // leads the group, and kills it when `lifeline_` closes
    File lifeline_;
};

}  // namespace ckpt::base
