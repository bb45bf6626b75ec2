#include "tests/sim/world.h"

#include "common/base/log.h"

namespace ckpt::sim {

World::World(std::uint64_t seed, const Layout& layout, bool prints_log)
    : scheduler(seed),
      surroundings(scheduler, prints_log),
      manager(*this, {.keep = layout.keep, .repair_bytes_per_second = 200'000'000, .repair_delay = 20s}) {
    for (unsigned i = 0; i < layout.nodes; ++i) {
        const std::string room = layout.rooms > 0 ? fmt::format("room-{}", i % layout.rooms) : "";
        Node& node = nodes.emplace_back(*this, fmt::format("node-{}", i), room, layout.slots);
        by_name_[node.name] = &node;
        manager.config.members[base::PublicKey::random()] = {schemas::Role::node, node.name};
        node.disk.before_step = [this, &node](tests::MemoryDisk::Step step, const base::Path& path) {
            if (step == tests::MemoryDisk::Step::remove) {
                base::log_info("{} deletes {}", node.name, path.native());
                auditor.on_disk_change();
            }
            before_disk_step(node, step);
        };
    }
    start_manager();
    for (Node& node : nodes) node.start();
}

World::~World() {
    scheduler.close();
    for (Node& node : nodes) node.disk.halt();
}

void World::start_manager() {
    if (manager.is_running()) return;

    manager.start();
    surroundings.may_commit = [this] { return manager.is_running() && before_commit() && manager.is_running(); };
}

void World::run_for(Duration duration) {
    for (const Time end = scheduler.now() + duration; scheduler.run_one(end);) {
        if (audits_every_event) auditor.check();
    }
}

bool World::run_until(const std::function<bool()>& condition, Duration limit) {
    for (const Time end = scheduler.now() + limit; !condition(); run_for(500ms)) {
        if (scheduler.now() >= end) return false;
    }
    return true;
}

void World::submit(const JobPlan& plan) {
    plans[plan.name] = plan;
    const schemas::SubmitJob request{base::RunId::random(),
                                     {.name = plan.name, .ranks = plan.ranks, .arguments = {"program"}, .retries = 100},
                                     true};
    user_.ask<bool>(
        "submit",
        [request](ManagerProcess& process, const Done<bool>& respond) {
            process.supervisor.submit(request, "user");
            respond(true);
        },
        [](const base::Result<bool>&) {});
}

void World::wipe(Node& node) {
    node.kill();
    auditor.note_harm(node, node.files_in(Node::fragments));
    auditor.note_harm_to_records(node.files_in(Node::records));
    node.disk.wipe();
}

std::shared_ptr<Team> World::team_of(const schemas::RankKey& key) {
    std::shared_ptr<Team>& team = teams_[{key.job, key.attempt}];
    if (!team) team = std::make_shared<Team>();
    return team;
}

}  // namespace ckpt::sim
