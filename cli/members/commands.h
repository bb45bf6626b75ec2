// `init`, `invite`, `join`, `revoke` and `members`, with their arguments parsed.
#pragma once

#include <map>

#include "cli/options/global_options.h"
#include "common/base/clock.h"
#include "common/net/address.h"
#include "schemas/envelope.h"

namespace ckpt::cli {

struct InitOptions {
    std::optional<net::Address> address;
    std::string data;
    bool insecure = false;
};
int init_cluster(const GlobalOptions& global, const InitOptions& options);

struct InviteOptions {
    schemas::Role role = schemas::Role::node;
    std::string name;
    unsigned uses = 1;  // 0 is any number
    base::Duration valid = std::chrono::hours(24);
    std::optional<net::Address> address;
};
int invite_member(const GlobalOptions& global, const InviteOptions& options);

struct JoinOptions {
    std::string token;
    std::string name;

    // For a node.
    std::string data;
    std::optional<std::uint16_t> port;
    std::optional<unsigned> slots;
    std::map<std::string, std::string> texts;  // settings of [node], by key
    bool dedicated = false;

    bool has_node_settings() const { return !data.empty() || port || slots || !texts.empty() || dedicated; }
};
int join_cluster(const GlobalOptions& global, const JoinOptions& options);

// By its name, or an invitation by its id or token.
int revoke_member(const GlobalOptions& global, const std::string& name);
int list_members(const GlobalOptions& global);

}  // namespace ckpt::cli
