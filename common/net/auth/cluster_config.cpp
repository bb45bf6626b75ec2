#include "common/net/auth/cluster_config.h"

#include "common/base/config/config_sections.h"
#include "common/base/config/config_text.h"
#include "common/net/address.h"

namespace ckpt::net {

ClusterAccess read_cluster_access(const base::ConfigTable& file) {
    base::check_sections(file);
    const base::ConfigTable cluster = file.table("cluster");
    cluster.allow_only({"manager", "manager_key", "key_file", "insecure"});
    ClusterAccess access;
    access.manager.address = cluster.require("manager", cluster.get("manager", Address::parse)).text();
    access.manager.key = cluster.require("manager_key", cluster.get("manager_key", parse_public_key));
    access.identity.keys = load_key_file(cluster.require("key_file", cluster.path("key_file")));
    access.identity.insecure = cluster.flag("insecure").value_or(false);
    return access;
}

std::string cluster_section(const Endpoint& manager, const std::string& key_file, bool insecure) {
    return "[cluster]\n" + base::config_line("manager", manager.address) +
           base::config_line("manager_key", manager.key.hex()) + base::config_line("key_file", key_file) +
           fmt::format("insecure = {}\n", insecure);
}

}  // namespace ckpt::net
