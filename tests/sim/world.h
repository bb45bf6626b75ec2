// A whole simulated cluster.
#pragma once

#include <deque>

#include "tests/sim/auditor.h"
#include "tests/sim/node.h"
#include "tests/sim/surroundings.h"

namespace ckpt::sim {

struct Layout {
    unsigned nodes = 1;
    unsigned rooms = 0;  // with none, nodes have no labels
    unsigned slots = 1;
    unsigned keep = 2;
};

class World {
public:
    // Starts the manager and the nodes.
    World(std::uint64_t seed, const Layout& layout, bool prints_log = false);
    ~World();

    // Both throw Violation. The first returns whether the condition came true, which it checks now and then.
    bool run_until(const std::function<bool()>& condition, Duration limit);
    void run_for(Duration duration);

    // As `ckpt run --detach`. A job that has failed resumes.
    void submit(const JobPlan& plan);

    void start_manager();
    // Destroys the node's data folder, and leaves the node off.
    void wipe(Node& node);

    Node& node(const std::string& name) { return *by_name_.at(name); }
    std::shared_ptr<Team> team_of(const schemas::RankKey& key);

    Scheduler scheduler;
    Surroundings surroundings;
    Network network{scheduler};
    Manager manager;
    Auditor auditor{*this};
    std::deque<Node> nodes;
    std::map<std::string, JobPlan> plans;
    Machine users_machine;

    // Ten times as often as a real node, so that a short run has some.
    Duration inventory_period = 1min;
    bool audits_every_event = true;
    // Called before each step of any node's disk. It may throw, or end the node.
    std::function<void(Node&, tests::MemoryDisk::Step)> before_disk_step = [](Node&, auto) {};
    // Called before each commit of the manager's. It may return false, or end the manager.
    std::function<bool()> before_commit = [] { return true; };

private:
    Client user_{*this, users_machine};
    std::map<std::string, Node*> by_name_;
    std::map<std::pair<std::string, std::uint64_t>, std::shared_ptr<Team>> teams_;
};

}  // namespace ckpt::sim
