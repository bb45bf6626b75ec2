#include "libckpt/store/client_config.h"

#include "common/base/text.h"

namespace ckpt::store {

std::optional<base::Path> find_config(const std::string& given, const std::string& name) {
    if (!given.empty()) return given;
    if (std::string path = base::environment_value("CKPT_CONFIG"); !path.empty()) return path;
    for (const base::Path& folder : {base::user_folder("XDG_CONFIG_HOME", ".config"), base::Path("/etc")}) {
        std::error_code unreadable;
        base::Path path = folder / "ckpt" / (name + ".toml");
        if (std::filesystem::exists(path, unreadable)) return path;
    }
    return std::nullopt;
}

ClientConfig load_client_config(const std::string& given, const base::Path& ckpt_program) {
    ClientConfig config;
    std::optional<base::Path> path = find_config(given, "client");
    if (!path) {
        config.embedded = std::make_unique<EmbeddedCluster>(ckpt_program);
        path = config.embedded->files().client_config();
    }
    const base::ConfigTable file = base::ConfigTable::load(*path);
    config.access = net::read_cluster_access(file);
    config.settings.apply_config(file);
    config.settings.apply_environment();
    return config;
}

ClientConfig config_for_rank(const net::ClusterAccess& access) {
    ClientConfig config{access};
    config.settings.apply_environment();
    return config;
}

}  // namespace ckpt::store
