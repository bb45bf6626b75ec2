// The [owner] section of a node's config.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "adr/owner/weekly_hours.h"
#include "common/base/clock.h"
#include "common/base/config/config_file.h"

namespace ckpt::adr::owner {

// The defaults are those of HTCondor's desktop policy. Loads are in cores.
struct Thresholds {
    base::Duration idle_after = std::chrono::minutes(15);  // without input; 0 ignores input
    double busy_load = 0.5;
    double idle_load = 0.3;
    base::Duration load_time = std::chrono::minutes(2);  // for which a load must hold, in either direction
};

struct Command {
    std::string line{};  // for /bin/sh; empty for none
    base::Path folder{};
    base::Duration every = std::chrono::seconds(30);
    base::Duration timeout = std::chrono::seconds(10);
};

// Where the sensors look, and how often. Only tests change these.
struct Sources {
    base::Path proc = "/proc";
    base::Path sys = "/sys";
    base::Path dev = "/dev";
    std::string bus = "unix:path=/run/dbus/system_bus_socket";  // empty for none
    base::Duration period = std::chrono::seconds(2);
};

// Users who are never the owner, since only ranks run as them. By default there are none.
struct RankUsers {
    uid_t first = 1;
    uid_t last = 0;

    bool contains(uid_t id) const { return id >= first && id <= last; }
};

struct Config {
    bool dedicated = false;  // nobody sits here, so only a pause, `hours` and `command` count
    Thresholds thresholds{};
    bool watch_desktop = true;
    bool watch_battery = true;
    std::optional<WeeklyHours> hours{};  // when the machine may be used
    Command command{};
    base::Path socket{};             // empty for none
    bool socket_is_default = false;  // the node can then start without it
    RankUsers rank_users{};          // this is not read from the file; the node finds it out when it starts
    Sources sources{};
};

// Reads no key file, so any user who can read the config can call it.
Config read_config(const base::ConfigTable& file);

}  // namespace ckpt::adr::owner
