#include "em/isolation/warden_starter.h"

#include <grp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "common/base/error.h"
#include "common/base/os/thread.h"
#include "em/isolation/warden.h"

namespace ckpt::em {
namespace {

// A user's id, with descriptors attached.
struct Request {
    explicit Request(uid_t id) : user(id) {}
    Request(const Request&) = delete;
    Request& operator=(const Request&) = delete;

    uid_t user;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(WardenFiles))> attached{};
    iovec data{&user, sizeof user};
    msghdr message{nullptr, 0, &data, 1, attached.data(), attached.size(), 0};
};

void block_signals_except(int number) {
    sigset_t blocked;
    sigfillset(&blocked);
    if (number != 0) sigdelset(&blocked, number);
    ::pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
}

// Waiting for them, rather than ignoring the signal, keeps their CPU time within the node's family.
void reap_wardens(int /*signal*/) {
    const int saved = errno;
    while (::waitpid(-1, nullptr, WNOHANG) > 0) continue;
    errno = saved;
}

[[noreturn]] void become_warden(uid_t user, uid_t node_user, bool idle_priority, const WardenFiles& files) {
    block_signals_except(0);
    // A session of its own has no terminal, and no other job's processes, which SIGCONT could reach.
    ::setsid();
    if (idle_priority) base::yield_to_other_sessions();
    if (::setgroups(0, nullptr) != 0 || ::setresgid(user, user, user) != 0 ||
        ::setresuid(node_user, user, node_user) != 0)
        ::_exit(1);
    run_warden(files);
}

[[noreturn]] void serve(int given_socket, RankIds ids, uid_t node_user, bool idle_priority) {
    constexpr int socket = 3;
    ::dup2(given_socket, socket);
    ::close_range(socket + 1, ~0U, 0);
    ::prctl(PR_SET_NAME, "ckpt-starter");
    block_signals_except(SIGCHLD);  // those meant for the node must leave it time to move its ranks
    std::signal(SIGCHLD, reap_wardens);
    if (::chdir("/") != 0) ::_exit(1);

    while (true) {
        Request request(0);
        const ssize_t size = TEMP_FAILURE_RETRY(::recvmsg(socket, &request.message, MSG_CMSG_CLOEXEC));
        if (size <= 0) ::_exit(0);
        const cmsghdr* attached = CMSG_FIRSTHDR(&request.message);
        const bool is_whole = size == sizeof request.user && attached != nullptr && attached->cmsg_type == SCM_RIGHTS &&
                              attached->cmsg_len == CMSG_LEN(sizeof(WardenFiles));
        if (is_whole && request.user != 0 && ids.contains(request.user) && ::fork() == 0) {
            WardenFiles files;
            std::memcpy(static_cast<void*>(&files), CMSG_DATA(attached), sizeof files);
            ::close(socket);
            become_warden(request.user, node_user, idle_priority, files);
        }
        ::close_range(socket + 1, ~0U, 0);
    }
}

}  // namespace

std::array<base::File, 2> make_socket_pair() {
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) base::fail_errno("make a socket");
    return {base::File(ends[0], "a socket"), base::File(ends[1], "a socket")};
}

WardenStarter::WardenStarter(RankIds ids, uid_t node_user, bool idle_priority) : ids_(ids) {
    auto [ours, theirs] = make_socket_pair();
    pid_ = ::fork();
    if (pid_ == 0) serve(theirs.descriptor(), ids, node_user, idle_priority);
    if (pid_ < 0) base::fail_errno("start the process that starts ranks");
    socket_ = std::move(ours);
}

WardenStarter::~WardenStarter() {
    socket_.close();
    TEMP_FAILURE_RETRY(::waitpid(pid_, nullptr, 0));
}

void WardenStarter::start(uid_t user, const WardenFiles& files) const {
    Request request(user);
    cmsghdr* attached = CMSG_FIRSTHDR(&request.message);
    attached->cmsg_level = SOL_SOCKET;
    attached->cmsg_type = SCM_RIGHTS;
    attached->cmsg_len = CMSG_LEN(sizeof files);
    std::memcpy(CMSG_DATA(attached), &files, sizeof files);
    // The socket fills when hundreds of ranks start at once.
    for (pollfd room{descriptor(), POLLOUT, 0};
         ::sendmsg(descriptor(), &request.message, MSG_NOSIGNAL | MSG_DONTWAIT) < 0;) {
        if ((errno != EAGAIN && errno != EINTR) || ::poll(&room, 1, 5000) == 0)
            base::fail_errno("reach the process that starts ranks");
    }
}

}  // namespace ckpt::em
