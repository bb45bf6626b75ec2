// Notices typing on consoles, in terminal windows and over ssh, from the devices' access times.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "adr/owner/config.h"
#include "common/base/clock.h"
#include "common/base/os/file.h"

namespace ckpt::adr::owner {

class Terminals {
public:
    // Those that belong to `rank_users` do not count.
    Terminals(const base::Path& dev, RankUsers rank_users, base::Time now);

    // Returns when any terminal was last read from or newly opened.
    std::optional<base::Time> last_input(base::Time now);

private:
    using AccessTimes = std::map<std::string, std::int64_t, std::less<>>;  // in Unix seconds, by path
    AccessTimes look() const;

    base::Path pts_;
    RankUsers rank_users_;
    std::vector<std::string> consoles_;  // the kernel makes them all at boot
    AccessTimes seen_;
    std::optional<base::Time> last_input_;
};

}  // namespace ckpt::adr::owner
