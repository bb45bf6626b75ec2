#include "common/base/process_limits.h"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <climits>
#include <csignal>

#include "common/base/bytes.h"

namespace ckpt::base {
namespace {

rlim_t soft_limit(decltype(RLIMIT_AS) resource) {
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    ::getrlimit(resource, &limit);
    return limit.rlim_cur;
}

// Returns 0 if /proc cannot tell. A signal handler may call this.
std::uint64_t mapped_bytes() {
    const int statm = ::open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (statm < 0) return 0;
    std::array<char, 32> text{};
    const ssize_t length = ::read(statm, text.data(), text.size());
    ::close(statm);
    std::uint64_t pages = 0;
    std::from_chars(text.data(), text.data() + std::max<ssize_t>(length, 0), pages);
    return pages * static_cast<std::uint64_t>(::getpagesize());
}

std::string_view message_for_abort;

// An abort with plenty of memory left has another cause, and takes its course when this returns.
void explain_abort(int /*signal*/) {
    if (has_spare_address_space(32 * MiB)) return;
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message_for_abort.data(), message_for_abort.size());
    ::_exit(1);
}

}  // namespace

// The kernel hands out the lowest free number, so the search for free ones is short from the top.
bool has_spare_descriptors(unsigned count) {
    for (auto number = static_cast<int>(std::min<rlim_t>(soft_limit(RLIMIT_NOFILE), INT_MAX)); count > 0;) {
        if (--number < 0) return false;
        if (::fcntl(number, F_GETFD) < 0) --count;
    }
    return true;
}

bool has_spare_address_space(std::uint64_t size_bytes) {
    const rlim_t limit = soft_limit(RLIMIT_AS);
    return limit == RLIM_INFINITY || mapped_bytes() + size_bytes <= limit;
}

std::uint64_t thread_stack_bytes() {
    std::size_t size_bytes = 8 * MiB;
    if (pthread_attr_t defaults; ::pthread_getattr_default_np(&defaults) == 0) {
        ::pthread_attr_getstacksize(&defaults, &size_bytes);
        ::pthread_attr_destroy(&defaults);
    }
    return size_bytes;
}

Error out_of_descriptors() {
    return {Code::exhausted, fmt::format("too many open files: this process may have {}, and needs 4 for each node "
                                         "that it talks to; raise the limit with `ulimit -n`",
                                         soft_limit(RLIMIT_NOFILE))};
}

Error out_of_memory() {
    const rlim_t limit = soft_limit(RLIMIT_AS);
    if (limit == RLIM_INFINITY) return {Code::exhausted, "out of memory"};
    return {
        Code::exhausted,
        fmt::format("out of memory: this process may map only {} KiB; raise the limit with `ulimit -v`", limit / KiB)};
}

void require_descriptors(unsigned count) {
    if (!has_spare_descriptors(count)) throw out_of_descriptors();
}

void require_address_space(std::uint64_t size_bytes) {
    if (!has_spare_address_space(size_bytes)) throw out_of_memory();
}

void adapt_to_address_space_limit() {
    if (soft_limit(RLIMIT_AS) == RLIM_INFINITY) return;
    // Each further arena reserves 64 MiB. With plenty of room, they are worth it for speed.
    if (!has_spare_address_space(4 * GiB)) ::mallopt(M_ARENA_MAX, 1);
    static const auto* const message = new std::string(fmt::format("ckpt: error: {}\n", out_of_memory().what()));
    message_for_abort = *message;
    struct sigaction action {};
    action.sa_handler = explain_abort;
    action.sa_flags = SA_RESETHAND;
    ::sigaction(SIGABRT, &action, nullptr);
}

}  // namespace ckpt::base
