#include "client/wrap/descendants.h"

#include <unistd.h>

#include "common/base/os/processes.h"

namespace ckpt::wrap {
namespace {

// A process that ends sooner is taken for one of a script's everyday commands, and not for a lost rank.
constexpr base::Duration lasting = std::chrono::seconds(2);
constexpr std::size_t most_losses = 1000;

}  // namespace

void Descendants::look(base::Time now) {
    const std::set<pid_t> present = base::descendants_of(::getpid());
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

}  // namespace ckpt::wrap
