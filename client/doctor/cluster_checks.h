// The checks that use the network: the manager, this member's standing with it, and the nodes.
#pragma once

#include <map>

#include "client/doctor/contact.h"
#include "client/doctor/node_checks.h"
#include "client/doctor/setup.h"

namespace ckpt::doctor {

class ClusterChecks {
public:
    explicit ClusterChecks(base::Duration timeout) : timeout_(timeout) {}

    // Without keys it can only see whether the daemons listen.
    void run(const Setup& setup, const std::optional<net::KeyPair>& keys, Findings& found);

private:
    Contact check_manager(const Setup& setup, const std::optional<net::Identity>& identity, Findings& found) const;
    std::string remedy_for_handshake(const Setup& setup, net::Identity identity) const;
    void check_own_node(const Setup& setup, const std::optional<net::Identity>& identity, Findings& found) const;
    void check_nodes(const Setup& setup, const net::Identity& identity, const Contact& manager, Findings& found);

    base::Duration timeout_;
    std::map<base::PublicKey, ClusterSize> sizes_;  // of the clusters that an earlier config has surveyed
};

}  // namespace ckpt::doctor
