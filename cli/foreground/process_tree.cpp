#include "cli/foreground/process_tree.h"

#include <filesystem>
#include <fstream>

namespace ckpt::cli {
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

// A signal that is blocked is most likely waited for.
bool handles(pid_t pid, int signal) {
    std::ifstream status(folder_of(pid) / "status");
    for (std::string word; status >> word;) {
        if (word != "SigCgt:" && word != "SigBlk:") continue;
        std::uint64_t mask = 0;
        status >> std::hex >> mask;
        if ((mask >> (signal - 1) & 1U) != 0) return true;
    }
    return false;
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

}  // namespace ckpt::cli
