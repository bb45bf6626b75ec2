#include "client/foreground/process_tree.h"

#include <csignal>
#include <filesystem>
#include <fstream>
#include <limits>
#include <thread>

namespace ckpt::foreground {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(pid_t pid) {
    return fs::path("/proc") / std::to_string(pid);
}

std::vector<pid_t> children_of(pid_t parent) {
    std::vector<pid_t> found;
    std::error_code gone;
    for (fs::directory_iterator task(folder_of(parent) / "task", gone), end; !gone && task != end;
         task.increment(gone)) {
        std::ifstream children(task->path() / "children");
        for (pid_t child = 0; children >> child;) found.push_back(child);
    }
    return found;
}

constexpr std::uint64_t bit_of(int signal) {
    return std::uint64_t{1} << (signal - 1);
}

struct SignalState {
    std::uint64_t caught = 0;
    std::uint64_t blocked = 0;
    char state = 'X';
    unsigned threads = 0;

    // From before a fork until it next runs, bash blocks these signals, and dash all of them.
    bool may_be_forking() const {
        constexpr std::uint64_t around_a_fork = bit_of(SIGINT) | bit_of(SIGTERM) | bit_of(SIGCHLD);
        return (blocked & around_a_fork) == around_a_fork && threads == 1 && (state == 'R' || state == 'D');
    }
};

SignalState signal_state_of(pid_t pid) {
    SignalState found;
    std::ifstream status(folder_of(pid) / "status");
    for (std::string key; status >> key; status.ignore(std::numeric_limits<std::streamsize>::max(), '\n')) {
        if (key == "State:") status >> found.state;
        if (key == "Threads:") status >> std::dec >> found.threads;
        if (key == "SigBlk:") status >> std::hex >> found.blocked;
        if (key == "SigCgt:") status >> std::hex >> found.caught;
    }
    return found;
}

// A signal that stays blocked is most likely waited for.
bool handles(pid_t pid, int signal) {
    for (int looks_left = 500;; --looks_left) {
        const SignalState now = signal_state_of(pid);
        if ((now.caught & bit_of(signal)) != 0) return true;
        if (!now.may_be_forking() || looks_left == 0) return (now.blocked & bit_of(signal)) != 0;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

void search(pid_t pid, int signal, Addressees& found) {
    if (handles(pid, signal)) return found.handlers.push_back(pid);
    const std::size_t before = found.handlers.size();
    for (const pid_t child : children_of(pid)) search(child, signal, found);
    if (found.handlers.size() > before) found.wrappers.push_back(pid);
}

}  // namespace

std::set<pid_t> descendants_of(pid_t ancestor) {
    std::set<pid_t> found;
    for (const pid_t child : children_of(ancestor)) {
        found.insert(child);
        found.merge(descendants_of(child));
    }
    return found;
}

Addressees find_addressees(pid_t program, int signal) {
    Addressees found;
    search(program, signal, found);
    return found;
}

}  // namespace ckpt::foreground
