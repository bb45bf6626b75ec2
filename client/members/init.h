// Sets up a new cluster: the keys and the configs of its manager and its first admin.
#pragma once

#include <optional>
#include <string>

#include "client/members/new_config.h"
#include "common/net/address.h"
#include "common/net/auth/keys.h"

namespace ckpt::members {

struct InitOptions {
    std::optional<net::Address> address{};
    std::string data{};
    bool insecure = false;
};
struct NewCluster {
    net::Endpoint manager;
    NewConfig config;  // the manager's
    base::Path admin_config;
};

// `config_file` may be empty; see NewConfig. It starts nothing, and can be run again after an interruption. Throws
// Code::invalid rather than replace the files of a cluster that is there.
NewCluster init(const std::string& config_file, const InitOptions& options);

}  // namespace ckpt::members
