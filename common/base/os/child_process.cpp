#include "common/base/os/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "common/base/choices.h"
#include "common/base/error.h"
#include "common/base/os/thread.h"
#include "common/base/text.h"

namespace ckpt::base {
namespace {

bool is_executable(const Path& path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) && ::access(path.c_str(), X_OK) == 0;
}

std::vector<char*> c_strings(const std::vector<std::string>& strings) {
    std::vector<char*> pointers;
    pointers.reserve(strings.size() + 1);
    for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
    pointers.push_back(nullptr);
    return pointers;
}

std::vector<std::string> assignments(const Environment& environment) {
    std::vector<std::string> variables;
    variables.reserve(environment.size());
    for (const auto& [name, value] : environment) variables.push_back(fmt::format("{}={}", name, value));
    return variables;
}

struct StartFailure {
    int number = 0;
    int entering_folder = 0;
};

// Runs between fork and exec, where only async-signal-safe calls are allowed.
[[noreturn]] void become(const ProcessSpec& spec, char** argv, char** envp, pid_t parent, pid_t group, int report) {
    for (int number = 1; number < NSIG; ++number) ::signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    ::sigprocmask(SIG_SETMASK, &none, nullptr);

    if (spec.tie == Tie::none) {
        ::setsid();
    } else if (spec.tie == Tie::group) {
        ::setpgid(0, group);
    } else {
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    }
    if (spec.tie != Tie::none && ::getppid() != parent) ::_exit(127);

    if (spec.idle_priority) use_idle_priority();

    // A source may itself be 0, 1 or 2, and be overwritten before its turn. So copy all three to spare numbers first.
    std::array<int, 3> streams = {spec.input, spec.output, spec.errors};
    for (int& stream : streams)
        stream = ::fcntl(stream >= 0 ? stream : ::open("/dev/null", O_RDWR | O_CLOEXEC), F_DUPFD_CLOEXEC, 3);
    for (int target = 0; target < 3; ++target) ::dup2(streams[target], target);
    if (!spec.inherits_descriptors) ::close_range(3, ~0U, CLOSE_RANGE_CLOEXEC);

    StartFailure failure;
    failure.entering_folder = !spec.folder.empty() && ::chdir(spec.folder.c_str()) != 0 ? 1 : 0;
    if (failure.entering_folder == 0) ::execve(spec.program.c_str(), argv, envp);
    failure.number = errno;
    ::_exit(::write(report, &failure, sizeof failure) > 0 ? 127 : 126);
}

// `group` is the process group to join under Tie::group; 0 makes a new one.
pid_t spawn(const ProcessSpec& spec, pid_t group) {
    const std::vector<std::string> variables = assignments(spec.environment);
    std::vector<char*> argv = c_strings(spec.arguments);
    std::vector<char*> envp = c_strings(variables);
    Pipe report = make_pipe();

    // All signals are blocked across the fork, so that the child never runs one of the parent's handlers.
    sigset_t all;
    sigset_t previous;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    const pid_t parent = ::getpid();
    const pid_t pid = ::fork();
    if (pid == 0) become(spec, argv.data(), envp.data(), parent, group, report.write_end.descriptor());
    pthread_sigmask(SIG_SETMASK, &previous, nullptr);
    if (pid < 0) fail_errno("start", spec.program.native());

    report.write_end.close();
    StartFailure failure;
    if (report.read_end.read(std::as_writable_bytes(std::span(&failure, 1))) == 0) return pid;
    TEMP_FAILURE_RETRY(::waitpid(pid, nullptr, 0));
    errno = failure.number;
    if (failure.entering_folder != 0) fail_errno("enter the folder", spec.folder.native());
    fail_errno("start", spec.program.native());
}

}  // namespace

Environment current_environment() {
    Environment variables;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        if (const char* equals = std::strchr(*entry, '=')) {
            variables.emplace(std::string(*entry, equals - *entry), equals + 1);
        }
    }
    return variables;
}

Path find_program(const std::string& name) {
    if (name.find('/') != std::string::npos) {
        if (is_executable(name)) return std::filesystem::absolute(name);
        fail(Code::invalid, "cannot run {}: {}", quote(name),
             ::access(name.c_str(), F_OK) == 0 ? "it is not an executable file" : "no such file");
    }
    const std::string folders = environment_value("PATH");
    for (std::size_t start = 0; start < folders.size();) {
        const std::size_t end = std::min(folders.find(':', start), folders.size());
        const Path candidate = Path(folders.substr(start, end - start)) / name;
        if (is_executable(candidate)) return std::filesystem::absolute(candidate);
        start = end + 1;
    }
    fail(Code::invalid, "cannot run {}: it is not on the PATH{}", quote(name),
         is_executable(name) ? "; write ./" + printable(name) : "");
}

void replace_this_process(const ProcessSpec& spec) {
    if (::chdir(spec.folder.c_str()) != 0) fail_errno("enter the folder", spec.folder.native());
    // Unlike execve, execvpe hands a script with no #! line to the shell.
    ::execvpe(spec.program.c_str(), c_strings(spec.arguments).data(), c_strings(assignments(spec.environment)).data());
    fail_errno("start", spec.program.native());
}

int parse_signal(const std::string& name) {
    std::vector<std::string> choices;
    for (const int number : {SIGUSR1, SIGUSR2, SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGXCPU, SIGALRM, SIGURG}) {
        choices.emplace_back(::sigabbrev_np(number));
        if (lower_case(name) == lower_case(choices.back()) || lower_case(name) == "sig" + lower_case(choices.back()))
            return number;
    }
    fail(Code::invalid, "{} is not a signal to stop on; {}", quote(name),
         offer_choices(name.substr(lower_case(name).starts_with("sig") ? 3 : 0), choices));
}

File watch_exit_of(pid_t pid) {
    return {static_cast<int>(::syscall(SYS_pidfd_open, pid, 0)), "a process"};
}

ExitStatus ExitStatus::from_wait(int raw) {
    return WIFSIGNALED(raw) ? ExitStatus{.signal = WTERMSIG(raw)} : ExitStatus{.code = WEXITSTATUS(raw)};
}

std::string ExitStatus::describe() const {
    if (signal == 0) return fmt::format("exited with status {}", code);
    const char* name = ::sigabbrev_np(signal);
    return name != nullptr ? fmt::format("was killed by SIG{}", name) : fmt::format("was killed by signal {}", signal);
}

ChildProcess::ChildProcess(const ProcessSpec& spec) : tie_(spec.tie) {
    if (tie_ == Tie::group) start_keeper();
    try {
        pid_ = spawn(spec, keeper_);
        exit_watch_ = watch_exit_of(pid_);
    } catch (...) {
        end_group();
        throw;
    }
}

ChildProcess::~ChildProcess() {
    if (tie_ != Tie::none) send_signal(SIGKILL);
    reap(tie_ == Tie::none ? WNOHANG : 0);
}

// The kernel's parent-death signal reaches one process only, and would leave a wrapper script's children running. So a
// small shell, the keeper, leads the group, and kills all of it when its pipe from this process closes.
void ChildProcess::start_keeper() {
    Pipe lifeline = make_pipe();
    keeper_ = spawn({.program = "/bin/sh",
                     .arguments = {"ckpt-keeper", "-c",
                                   "trap '' HUP INT QUIT TERM USR1 USR2 ALRM XCPU; read -r line; kill -s KILL 0"},
                     .input = lifeline.read_end.descriptor(),
                     .tie = Tie::group},
                    0);
    lifeline_ = std::move(lifeline.write_end);
}

void ChildProcess::end_group() {
    if (keeper_ == 0) return;
    ::kill(-keeper_, SIGKILL);
    TEMP_FAILURE_RETRY(::waitpid(keeper_, nullptr, 0));
    keeper_ = 0;
    lifeline_.close();
}

std::optional<ExitStatus> ChildProcess::reap(int options) {
    if (status_) return status_;
    int raw = 0;
    // With SIGCHLD ignored the kernel reaps the child itself and waitpid fails: the status is then unknown.
    if (TEMP_FAILURE_RETRY(::waitpid(pid_, &raw, options)) == 0) return std::nullopt;
    status_ = ExitStatus::from_wait(raw);
    end_group();
    return status_;
}

std::optional<ExitStatus> ChildProcess::try_wait() {
    return reap(WNOHANG);
}

ExitStatus ChildProcess::wait() {
    return *reap(0);
}

void ChildProcess::send_signal(int number) {
    if (!status_) ::kill(pid_, number);
}

bool ChildProcess::is_stopped() const {
    siginfo_t info{};
    return !status_ && ::waitid(P_PID, pid_, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0;
}

}  // namespace ckpt::base
