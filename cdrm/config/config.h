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

// Nothing is no limit.
struct QuotaLimits {
    std::optional<std::uint64_t> for_users{};  // but for those named below. Admins have none
    std::map<std::string, std::optional<std::uint64_t>> by_name{};
};

struct ManagerConfig {
    base::Path data{};
    net::Address listen{"0.0.0.0", 7470};
    MembersByKey members{};
    unsigned keep = 2;
    base::Duration node_timeout = std::chrono::seconds(8);
    std::uint64_t repair_bytes_per_second = 50'000'000;  // 0 is no repair
    base::Duration repair_delay = std::chrono::minutes(30);
    double restore_target = 0.999;  // the chance of a restore that `auto` aims for
    double domain_risk = 0.001;     // the chance that a given room, switch or rack is out at a restore
    // Set for a manager with a config file. The embedded cluster has a warning of its own. Not a setting.
    bool warns_of_missed_target = false;
    QuotaLimits quotas{};
    std::uint64_t log_space_bytes = base::GiB;  // for the logs and the standard input of all jobs together
    base::Duration ticket_lifetime = std::chrono::minutes(5);
    // After a start, nothing is freed for this long, so that clients can state their leases again. Not a setting.
    base::Duration lease_grace = std::chrono::seconds(10);
};

// "admin", "user" or "node". Throws Code::invalid.
schemas::Role parse_role(const std::string& text);

ManagerConfig read_manager_config(const base::ConfigTable& file);

}  // namespace ckpt::cdrm
