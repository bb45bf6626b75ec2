// Joins a cluster with a token: makes a key, has the manager admit it, and writes a config.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "client/members/new_config.h"
#include "common/net/auth/token.h"

namespace ckpt::members {

struct JoinOptions {
    std::string name{};

    // The rest are for a node only.
    std::string data{};
    std::optional<std::uint16_t> port{};
    std::optional<unsigned> slots{};
    std::map<std::string, std::string> texts{};  // settings of [node], by key
    bool dedicated = false;

    bool has_node_settings() const { return !data.empty() || port || slots || !texts.empty() || dedicated; }
};
struct Joined {
    schemas::Member member;
    NewConfig config;
    bool is_config_new = false;  // otherwise the config was there already, and has been left as it was
};

// `config_file` may be empty; see NewConfig. It can be run again after an interruption, and by a member whose key was
// revoked. Throws Code::denied for a token that no longer works, and Code::invalid for another cluster's config.
Joined join(const std::string& config_file, const net::Token& token, const JoinOptions& options);

}  // namespace ckpt::members
