#include "daemons/node/node_reload.h"

#include <set>

#include "common/base/config/config_sections.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::daemons {
namespace {

using Keys = std::set<std::string>;

// Adds to `changed` those of `keys` that differ between the two files. With no `keys`, it compares the whole section.
void find_changes(const base::ConfigTable& before, const base::ConfigTable& after, const char* section, Keys keys,
                  std::vector<std::string>& changed) {
    const base::ConfigTable old_table = before.table(section);
    const base::ConfigTable new_table = after.table(section);
    if (keys.empty()) {
        for (const std::string& key : old_table.keys()) keys.insert(key);
        for (const std::string& key : new_table.keys()) keys.insert(key);
    }
    for (const std::string& key : keys) {
        if (old_table.text(key) != new_table.text(key)) changed.push_back(fmt::format("{}.{}", section, key));
    }
}

}  // namespace

void reload_node(NodeHost& host, const base::ConfigTable& started) {
    const base::ConfigTable file = base::ConfigTable::load(started.file());
    base::check_sections(file);
    const adr::owner::Config owner = adr::owner::read_config(file);
    const adr::NodeConfig config = adr::read_node_config(file, owner.dedicated);
    const adr::NodeConfig first = adr::read_node_config(started, adr::owner::read_config(started).dedicated);

    std::vector<std::string> waiting;
    find_changes(started, file, "cluster", {}, waiting);
    find_changes(started, file, "daemon", {}, waiting);
    find_changes(started, file, "owner", {"socket"}, waiting);
    find_changes(started, file, "node",
                 {"data", "listen", "advertise", "domain", "room", "switch", "rack", "scrub_every", "work", "rank_ids"},
                 waiting);
    if (config.idle_priority != first.idle_priority) waiting.emplace_back("node.priority");
    if (config.slots > 0 && first.slots == 0) waiting.emplace_back("node.slots");

    host.reconfigure(config, owner);
    if (!waiting.empty()) base::log_warning("restart the node for these to take effect: {}", base::join(waiting));
}

}  // namespace ckpt::daemons
