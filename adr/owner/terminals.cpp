#include "adr/owner/terminals.h"

#include <sys/stat.h>

#include <algorithm>

#include "common/base/os/system_files.h"

namespace ckpt::adr::owner {
namespace {

bool is_number(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
}

}  // namespace

Terminals::Terminals(const base::Path& dev, RankUsers rank_users, base::Time now)
    : pts_(dev / "pts"), rank_users_(rank_users) {
    // Serial lines are left out: instruments talk on them all day.
    base::for_each_entry(dev, [&](std::string_view name, ino_t /*inode*/) {
        if (name.starts_with("tty") && is_number(name.substr(3))) consoles_.push_back(dev / name);
    });
    seen_ = look();
    for (const auto& [path, accessed] : seen_) {
        const std::chrono::seconds age(std::max<std::int64_t>(base::unix_ms() / 1000 - accessed, 0));
        last_input_ = std::max(last_input_, std::optional(now - age));
    }
}

Terminals::AccessTimes Terminals::look() const {
    AccessTimes times;
    const auto add = [&](const std::string& path) {
        struct stat status {};
        if (::stat(path.c_str(), &status) == 0 && !rank_users_.contains(status.st_uid))
            times.emplace(path, status.st_atime);
    };
    std::ranges::for_each(consoles_, add);
    base::for_each_entry(pts_, [&](std::string_view name, ino_t /*inode*/) {
        if (is_number(name)) add(pts_ / name);
    });
    return times;
}

// After the first look, only a change in the access times counts as input, so that setting the wall clock has no
// effect.
std::optional<base::Time> Terminals::last_input(base::Time now) {
    AccessTimes times = look();
    if (!std::ranges::includes(seen_, times)) last_input_ = now;
    seen_ = std::move(times);
    return last_input_;
}

}  // namespace ckpt::adr::owner
