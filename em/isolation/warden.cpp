#include "em/isolation/warden.h"

#include <fcntl.h>
#include <linux/keyctl.h>
#include <poll.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <thread>

#include "common/base/error.h"
#include "common/base/os/processes.h"
#include "common/base/os/thread.h"
#include "common/base/result.h"
#include "common/launch/shared_memory.h"

namespace ckpt::em {
namespace {

using namespace std::chrono_literals;

constexpr int not_started = 127;

// The node's user owns the folder, so that a rank cannot open it to others. Only the rank's group can enter it.
void make_users_folder(const base::Path& folder) {
    ::setfsuid(::getuid());
    const mode_t mask = ::umask(0);
    const int failure = ::mkdir(folder.c_str(), 0770) == 0 ? 0 : errno;
    ::umask(mask);
    ::setfsuid(::geteuid());
    errno = failure;
    if (failure != 0 && failure != EEXIST) base::fail_errno("make", folder.native());
}

void lower_limit(decltype(RLIMIT_CORE) resource, rlim_t most) {
    rlimit limit{};
    ::getrlimit(resource, &limit);
    limit.rlim_cur = limit.rlim_max = std::min(limit.rlim_max, most);
    if (::setrlimit(resource, &limit) != 0) base::fail_errno("set a rank's limits");
}

std::vector<char*> c_strings(std::vector<std::string>& strings) {
    std::vector<char*> pointers(strings.size() + 1);
    for (std::size_t i = 0; i < strings.size(); ++i) pointers[i] = strings[i].data();
    return pointers;
}

// Executes the rank's program in place of this process. It never returns, and throws if that fails.
[[noreturn]] void become_rank(WardenOrder order, pid_t warden) {
    const uid_t user = ::geteuid();
    if (::setresuid(user, user, user) != 0 || ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
        base::fail_errno("become a rank's user");
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (::getppid() != warden) ::_exit(not_started);
    ::syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, nullptr);  // in place of that of whoever started the node
    ::setpgid(0, 0);
    if (order.idle_priority) base::use_idle_priority();

    lower_limit(RLIMIT_CORE, 0);
    if (order.limits.processes != 0) lower_limit(RLIMIT_NPROC, order.limits.processes);
    if (order.limits.open_files != 0) lower_limit(RLIMIT_NOFILE, order.limits.open_files);
    if (order.limits.file_bytes != 0) lower_limit(RLIMIT_FSIZE, order.limits.file_bytes);

    for (int number = 1; number < NSIG; ++number) ::signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
    if (::chdir(order.home.c_str()) != 0) base::fail_errno("enter the folder", order.home.native());
    ::execve(order.program.c_str(), c_strings(order.arguments).data(), c_strings(order.variables).data());
    base::fail_errno("start", order.program.native());
}

// Writes the current exception to the rank's stderr, where the job's user will see it.
void explain_failure() {
    ::dprintf(STDERR_FILENO, "ckpt: a rank did not start: %s\n", base::current_error().what());
}

// The dead are reaped only once no new process appears. Until then they count against the limit on processes, so a
// family that forks faster than it is killed runs out of room.
void kill_family() {
    for (std::set<pid_t> before;; std::this_thread::sleep_for(1ms)) {
        siginfo_t any{};
        if (::waitid(P_ALL, 0, &any, WEXITED | WNOHANG | WNOWAIT | __WALL) != 0) return;
        const auto family = base::capture([] { return base::ProcessTable().family_of(::getpid()); });
        if (!family.ok()) continue;
        for (const pid_t member : family.value()) ::kill(member, SIGKILL);
        if (std::exchange(before, family.value()) != family.value()) continue;
        while (::waitpid(-1, nullptr, WNOHANG | __WALL) > 0) continue;
        std::this_thread::sleep_for(10ms);  // one that is stuck on a dead mount may take long
    }
}

class Watch {
public:
    explicit Watch(int link) : link_(link) {}

    void run(const WardenOrder& order) {
        try {
            start(order);
            while (!news_.has_ended && await_event()) reap();
        } catch (...) {
            explain_failure();
            news_.status = {.code = not_started};
        }
        kill_family();
        base::remove_tree(order.home);
        news_.has_ended = 1;
        tell();
    }

private:
    void start(const WardenOrder& order) {
        sigset_t child_signal;
        sigemptyset(&child_signal);
        sigaddset(&child_signal, SIGCHLD);
        children_ = base::File(::signalfd(-1, &child_signal, SFD_CLOEXEC | SFD_NONBLOCK), "signals");
        if (!children_.is_open() || ::prctl(PR_SET_CHILD_SUBREAPER, 1) != 0) base::fail_errno("watch a rank");
        make_users_folder(order.folder);
        if (::mkdir(order.home.c_str(), 0700) != 0) base::fail_errno("make", order.home.native());
        news_.program = ::fork();
        if (news_.program < 0) base::fail_errno("start a process");
        if (news_.program > 0) return tell();
        try {
            become_rank(order, news_.warden);
        } catch (...) {
            explain_failure();
        }
        ::_exit(not_started);
    }

    // Returns false when the node has closed the link, or has died.
    bool await_event() {
        std::array<pollfd, 2> sources{{{link_, POLLIN, 0}, {children_.descriptor(), POLLIN, 0}}};
        ::poll(sources.data(), sources.size(), -1);
        if (sources[0].revents == 0) return true;
        int number = 0;
        if (::recv(link_, &number, sizeof number, 0) != sizeof number) return false;
        ::kill(news_.program, number);
        return true;
    }

    void reap() {
        signalfd_siginfo ignored{};
        while (::read(children_.descriptor(), &ignored, sizeof ignored) > 0) continue;
        const int was_stopped = news_.is_stopped;
        int raw = 0;
        for (pid_t child = 0;
             !news_.has_ended && (child = ::waitpid(-1, &raw, WNOHANG | WUNTRACED | WCONTINUED)) > 0;) {
            if (child != news_.program) continue;
            news_.is_stopped = WIFSTOPPED(raw) ? 1 : 0;
            news_.has_ended = WIFEXITED(raw) || WIFSIGNALED(raw) ? 1 : 0;
            if (news_.has_ended) news_.status = base::ExitStatus::from_wait(raw);
        }
        if (news_.has_ended || news_.is_stopped == was_stopped) return;
        tell();
        std::this_thread::sleep_for(50ms);  // so that a rank cannot flood the node
    }

    void tell() const { ::send(link_, &news_, sizeof news_, MSG_NOSIGNAL); }

    int link_;
    base::File children_;
    WardenNews news_{.warden = ::getpid(), .status = {.signal = SIGKILL}};
};

void tidy(const WardenOrder& order) {
    launch::free_shared_memory(order.memory);
    launch::free_empty_shared_memory();
    std::error_code gone;
    for (const auto& entry : std::filesystem::directory_iterator(order.folder, gone)) base::remove_tree(entry.path());
}

}  // namespace

void run_warden(const WardenFiles& files) {
    ::prctl(PR_SET_NAME, "ckpt-warden");
    ::prctl(PR_SET_DUMPABLE, 0);
    ::signal(SIGCHLD, SIG_DFL);
    ::umask(022);  // what a rank writes in its user's folder is for that user to read
    for (int stream = 0; stream < 3; ++stream) ::dup2(files.streams[stream], stream);
    try {
        pollfd after{files.after, POLLIN, 0};
        ::poll(&after, 1, -1);
        const WardenOrder order = read_order(base::File(files.order, "a rank's command"));
        if (order.program.empty()) {
            tidy(order);
        } else {
            Watch(files.link).run(order);
        }
    } catch (...) {
        explain_failure();
    }
    ::_exit(0);
}

}  // namespace ckpt::em
