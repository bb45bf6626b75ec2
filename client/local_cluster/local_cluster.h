// Starts and stops a real cluster on this machine: a manager and some nodes, each a process, all under one folder.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::local_cluster {

struct Options {
    std::string folder{};
    std::optional<unsigned> nodes{};
    std::optional<unsigned> slots{};
    bool insecure = false;
};
struct Running {
    base::Path client_config;
    std::vector<std::string> nodes;
    std::size_t started = 0;  // the daemons that were not running before
    std::string status_page;  // empty if there is none
};

// Makes what is missing of the cluster, starts the daemons that are not running, and waits until every node is online.
// The daemons outlive this process. Throws Code::invalid when the options contradict the cluster that is there.
Running bring_up(const Options& options);

// Stops every daemon, keeps the data, and returns how many were running. Throws Code::invalid for any other folder.
std::size_t shut_down(const std::string& folder);

}  // namespace ckpt::local_cluster
