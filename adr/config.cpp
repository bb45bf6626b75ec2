#include "adr/config.h"

#include "common/base/units.h"

namespace ckpt::adr {

NodeConfig read_node_config(const base::ConfigTable& file) {
    if (!file.has("node")) file.reject("node", "this is not a node's config: it has no [node] section");
    const base::ConfigTable node = file.table("node");
    node.allow_only({"data", "listen", "advertise", "domain", "quota", "min_free", "slots"});
    NodeConfig config;
    config.data = node.require("data", node.path("data"));
    config.listen = node.get("listen", net::Address::parse).value_or(config.listen);
    config.advertise = node.get("advertise", net::Address::parse);
    config.domain = node.text("domain").value_or("");
    config.space.quota_bytes = node.get("quota", base::parse_size).value_or(config.space.quota_bytes);
    config.space.min_free_bytes = node.get("min_free", base::parse_size).value_or(config.space.min_free_bytes);
    config.slots = node.count("slots", 0, 4096).value_or(0);
    return config;
}

}  // namespace ckpt::adr
