// Where the keys, configs and logs of a local cluster lie in its folder, and what the configs say.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/local_cluster/local_cluster.h"
#include "common/base/os/file.h"

namespace ckpt::local_cluster {

class Layout {
public:
    explicit Layout(const std::string& folder);

    const base::Path& root() const { return root_; }
    base::Path client_config() const { return root_ / "client.toml"; }
    base::Path config(const std::string& daemon) const { return root_ / daemon / "config.toml"; }
    base::Path pid_file(const std::string& daemon) const { return root_ / daemon / "pid"; }
    base::Path log(const std::string& daemon) const { return root_ / daemon / "log"; }

    std::vector<std::string> nodes() const;

    // Writes whatever is missing, and keeps what the user has edited. Throws Code::invalid when the options
    // contradict the cluster that is there. A new manager gets `free_port`. Returns whether the manager has new
    // members.
    bool complete(const Options& options, std::uint16_t free_port) const;

private:
    base::Path key_file(const std::string& member) const { return root_ / "keys" / (member + ".key"); }
    void write_daemon_config(const std::string& daemon, const std::string& cluster, const std::string& section) const;
    bool add_members(const std::vector<std::string>& nodes) const;

    base::Path root_;
};

}  // namespace ckpt::local_cluster
