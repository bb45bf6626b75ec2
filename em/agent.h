// Runs on a node, and makes its ranks match the EM's orders. Ranks keep running while the manager is out of reach.
#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "em/rank_process.h"

namespace ckpt::em {

// Works while the client's loop runs. The process must ignore SIGPIPE.
class Agent {
public:
    Agent(net::Client& client, net::ClusterAccess access, const base::BootId& boot);

private:
    using Key = std::tuple<std::string, std::uint64_t, std::uint32_t>;
    static Key key_of(const schemas::RankKey& key) { return {key.job, key.attempt, key.rank}; }

    void await_orders();
    void obey(const std::vector<schemas::RankOrder>& orders);
    void report();
    void on_reported(const schemas::ReportRanks& sent, const base::Result<net::Answer<schemas::ReportRanks>>& answer);

    net::Client& client_;
    net::ClusterAccess access_;
    base::BootId boot_;
    base::Digest revision_;
    std::map<Key, std::unique_ptr<RankProcess>> ranks_;  // an ended rank stays until its order goes, so it runs once
    Key last_reported_;
    base::Subscription orders_;
    base::Subscription reporting_;
};

}  // namespace ckpt::em
