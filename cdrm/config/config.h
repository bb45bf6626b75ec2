// The [manager] section of the manager's config.
#pragma once

#include <map>

#include "common/base/clock.h"
#include "common/base/config/config_file.h"
#include "common/base/ids.h"
#include "common/net/address.h"
#include "schemas/envelope.h"

namespace ckpt::cdrm {

using MembersByKey = std::map<base::PublicKey, schemas::Member>;

// How many bytes each member may store. An empty optional means that there is no limit.
struct QuotaLimits {
    std::optional<std::uint64_t> for_users{};  // applies to the users who are not named below, and not to admins
    std::map<std::string, std::optional<std::uint64_t>> by_name{};
};

struct ManagerConfig {
    base::Path data{};
    net::Address listen{"0.0.0.0", 7470};
    MembersByKey members{};
    unsigned keep = 2;
    base::Duration node_timeout = std::chrono::seconds(8);
    std::uint64_t repair_bytes_per_second = 50'000'000;  // 0 turns repair off
    base::Duration repair_delay = std::chrono::minutes(30);
    double restore_target = 0.999;  // the chance of a restore that `auto` aims for
    double domain_risk = 0.001;     // the chance that a given room, switch or rack is out at a restore
    // This is not a setting. It is true for a manager with a config file; the embedded cluster has a warning of its
    // own.
    bool warns_of_missed_target = false;
    QuotaLimits quotas{};
    std::uint64_t log_space_bytes = base::GiB;  // for the logs and the standard input of all jobs together
    base::Duration ticket_lifetime = std::chrono::minutes(5);
    // After a start, nothing is freed for this long, so that clients can state their leases again. This is not a
    // setting.
    base::Duration lease_grace = std::chrono::seconds(10);
};

// Reads "admin", "user" or "node". Throws Code::invalid for anything else.
schemas::Role parse_role(const std::string& text);

ManagerConfig read_manager_config(const base::ConfigTable& file);

}  // namespace ckpt::cdrm
