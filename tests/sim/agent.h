// A model of em::Agent: it makes a node's ranks match the EM's orders, and reports their ends.
#pragma once

#include "tests/sim/rank.h"

namespace ckpt::sim {

class Node;

class Agent {
public:
    Agent(World& world, Node& node, Life life, const base::BootId& boot);

    // The ranks are asked to save and move while the owner is there or the node is drained, and killed if they stay.
    void follow_owner();
    void set_draining(bool draining);

    // With the node's process.
    void end_ranks();

private:
    struct Entry {
        std::unique_ptr<Rank> rank;
        schemas::RankReport report;
        bool is_end_known = false;
    };
    using Key = std::tuple<std::string, std::uint64_t, unsigned>;

    static Key key_of(const schemas::RankKey& key) { return {key.job, key.attempt, key.rank}; }
    bool is_wanted_back() const;
    void await_orders();
    void obey();
    void end(Entry& entry, schemas::RankState state);
    void report();

    World& world_;
    Node& node_;
    Life life_;
    base::BootId boot_;
    ManagerProcess::Orders orders_;
    std::map<Key, Entry> ranks_;
    bool is_draining_ = false;
    bool is_reporting_ = false;
};

}  // namespace ckpt::sim
