#include "client/admin/pause.h"

#include "adr/owner/config.h"
#include "libckpt/store/client_config.h"

namespace ckpt::admin {

base::Path find_pause_socket(const std::string& config_file) {
    const std::optional<base::Path> path = store::find_config(config_file, "node");
    if (!path) base::fail(base::Code::invalid, "there is no /etc/ckpt/node.toml; pass the node's config with --config");
    const base::ConfigTable file = base::ConfigTable::load(*path);
    if (!file.has("node")) {
        base::fail(base::Code::invalid, "{} has no [node] section; pass the node's config with --config",
                   path->native());
    }
    return adr::owner::read_config(file).socket;
}

}  // namespace ckpt::admin
