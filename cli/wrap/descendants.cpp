#include "cli/wrap/descendants.h"

#include <filesystem>
#include <fstream>

namespace ckpt::cli {
namespace {

namespace fs = std::filesystem;

// Younger ones are a script's everyday commands.
constexpr base::Duration lasting = std::chrono::seconds(2);
constexpr std::size_t most_losses = 1000;

void add_children(pid_t parent, std::set<pid_t>& found) {
    std::error_code gone;
    const fs::path tasks = fs::path("/proc") / std::to_string(parent) / "task";
    for (fs::directory_iterator task(tasks, gone), end; !gone && task != end; task.increment(gone)) {
        std::ifstream children(task->path() / "children");
        for (pid_t child = 0; children >> child;) {
            if (found.insert(child).second) add_children(child, found);
        }
    }
}

}  // namespace

void Descendants::look(base::Time now) {
    std::set<pid_t> present;
    add_children(program_, present);
    std::erase_if(first_seen_, [&](const auto& known) {
        if (present.contains(known.first)) return false;
        if (now - known.second >= lasting) losses_.insert(now);
        return true;
    });
    for (const pid_t pid : present) first_seen_.try_emplace(pid, now);
    if (losses_.size() > most_losses) losses_.erase(losses_.begin());
}

base::Time Descendants::first_loss_since(base::Time since, base::Time now) const {
    const auto first = losses_.lower_bound(since);
    return first != losses_.end() ? *first : now;
}

}  // namespace ckpt::cli
