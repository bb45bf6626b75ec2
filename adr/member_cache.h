// A node's cache of who belongs to the cluster. It asks the manager about each key that it has not seen.
#pragma once

#include <map>
#include <vector>

#include "adr/ticket_check.h"
#include "common/net/rpc/client.h"
#include "common/net/rpc/server.h"

namespace ckpt::adr {

// The keys in use are checked again every second, which is how the node learns of a revocation or the end of an
// attempt. While the manager is down the cached keys stay valid, and only their tickets run out.
class MemberCache {
public:
    // Every answer also keeps `tickets` up to date.
    MemberCache(net::Client& client, net::Endpoint manager, TicketCheck& tickets);

    // The cache must outlive whoever uses this.
    net::Gate gate();

private:
    using Answer = std::function<void(base::Result<schemas::Member>)>;

    struct Entry {
        std::optional<schemas::Member> member;
        base::Time used;
        base::Subscription lookup;
        std::vector<Answer> waiting;
    };

    void identify(const base::PublicKey& key, const Answer& answer);
    void look_up(const base::PublicKey& key, Entry& entry);
    void check_keys();

    net::Client& client_;
    net::Endpoint manager_;
    TicketCheck& tickets_;
    std::map<base::PublicKey, Entry> entries_;
    base::Subscription check_;
    base::Subscription timer_;
};

}  // namespace ckpt::adr
