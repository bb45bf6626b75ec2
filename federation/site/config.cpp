#include "federation/site/config.h"

#include "common/base/units.h"
#include "common/net/address.h"
#include "federation/records/peer_access.h"

namespace ckpt::federation {

Config read_config(const base::ConfigTable& file, const net::ClusterAccess& access) {
    const base::ConfigTable table = file.table("federation");
    table.allow_only({"name", "advertise", "keep", "check_every", "repair_delay"});
    Config config;
    const std::optional<net::Address> advertised = table.get("advertise", net::Address::parse);
    config.address = advertised ? advertised->text() : access.manager.address;
    config.name = table.get("name", checked_cluster_name).value_or(config.address);
    config.keep = table.count("keep", 1, 1000).value_or(config.keep);
    config.repair_delay = table.get("repair_delay", base::parse_duration).value_or(config.repair_delay);
    config.check_every = table.get("check_every", base::parse_duration).value_or(config.check_every);
    if (config.check_every < std::chrono::seconds(1)) table.reject("check_every", "it must be at least 1s");
    if (access.identity.insecure)
        config.obstacle = "an insecure cluster can have no peers, because it takes callers at their word";
    return config;
}

}  // namespace ckpt::federation
