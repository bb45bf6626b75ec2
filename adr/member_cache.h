// A node's idea of who belongs to the cluster. It asks the manager about each key it meets.
#pragma once

#include <map>
#include <vector>

#include "common/net/client.h"
#include "common/net/server.h"

namespace ckpt::adr {

// An answer is checked again after a minute, in the background, so known members keep working while the manager
// is down.
class MemberCache {
public:
    MemberCache(net::Client& client, net::Endpoint manager) : client_(client), manager_(std::move(manager)) {}

    // The cache must outlive whoever uses this.
    net::Gate gate();

private:
    using Answer = std::function<void(base::Result<schemas::Member>)>;

    struct Entry {
        std::optional<schemas::Member> member;
        base::Time checked;
        base::Subscription lookup;
        std::vector<Answer> waiting;
    };

    void identify(const base::PublicKey& key, const Answer& answer);
    void look_up(const base::PublicKey& key, Entry& entry);

    net::Client& client_;
    net::Endpoint manager_;
    std::map<base::PublicKey, Entry> entries_;
};

}  // namespace ckpt::adr
