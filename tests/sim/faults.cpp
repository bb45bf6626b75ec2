#include "tests/sim/faults.h"

#include <algorithm>

#include "common/base/log.h"

namespace ckpt::sim {

Faults::Faults(World& world, std::vector<Machine*> users_machines, bool beyond_tolerance)
    : world_(world),
      dice_(world.scheduler.dice),
      users_machines_(std::move(users_machines)),
      beyond_tolerance_(beyond_tolerance),
      longest_pause_(dice_.between(2s, 15s)) {
    const std::initializer_list<Kind> all = {{"node killed", &Faults::kill_node},
                                             {"room without power", &Faults::cut_power_in_room},
                                             {"power cut at a disk step", &Faults::cut_power_at_disk_step},
                                             {"room cut off", &Faults::cut_off_room},
                                             {"machine cut off", &Faults::cut_off_machine},
                                             {"machine frozen", &Faults::freeze_machine},
                                             {"node wiped", &Faults::wipe_node},
                                             {"bit flipped", &Faults::flip_bit},
                                             {"disk failing", &Faults::fail_disk},
                                             {"disk full", &Faults::fill_disk},
                                             {"disk slow", &Faults::slow_disk_down},
                                             {"node drained", &Faults::drain_node},
                                             {"manager killed", &Faults::kill_manager},
                                             {"manager killed at a commit", &Faults::kill_manager_at_commit},
                                             {"manager's disk failing", &Faults::fail_commits},
                                             {"messages lost, late or repeated", &Faults::change_weather},
                                             {"wall clock set", &Faults::jump_wall_clock}};
    while (kinds_.empty())
        std::ranges::copy_if(all, std::back_inserter(kinds_), [&](auto) { return dice_.chance(0.5); });
    if (dice_.chance(0.7)) change_weather();
    const double share_with_owners = dice_.chance(0.5) ? 0.4 : 0;
    for (Node& node : world.nodes) {
        if (dice_.chance(share_with_owners)) keep_office_hours(node);
    }

    world.before_disk_step = [this](Node& node, tests::MemoryDisk::Step) {
        if (unsigned& left = steps_to_power_cut_[&node]; left > 0 && --left == 0) {
            dice_.chance(0.7) ? node.cut_power(dice_.chance(0.5)) : node.kill();
            mend_later([&node] { node.start(); });
        }
        if (failing_disks_.contains(&node) && dice_.chance(0.2)) base::fail(base::Code::failed, "input/output error");
    };
    world.before_commit = [this] {
        if (commits_to_crash_ > 0 && --commits_to_crash_ == 0) kill_manager();
        return !commits_fail_ || dice_.chance(0.5);
    };
    world.scheduler.after(life_, dice_.between(0s, 10s), [this] { strike(); });
}

void Faults::strike() {
    const Kind& kind = dice_.pick(kinds_);
    base::log_info("FAULT: {}", kind.name);
    has_spared_ = false;
    (this->*kind.strike)();
    has_spared_ ? base::log_info("  is left out") : static_cast<void>(++counts[kind.name]);
    world_.scheduler.after(life_, dice_.between(0s, longest_pause_), [this] { strike(); });
}

void Faults::stop() {
    base::log_info("the faults stop");
    life_.end();
    world_.before_disk_step = [](Node&, auto) {};
    world_.before_commit = [] { return true; };
    world_.network.weather = {};
    world_.start_manager();
    while (!mends_.empty()) mends_.extract(mends_.begin()).mapped()();
    for (Node& node : world_.nodes) node.set_owner_present(false);
}

void Faults::keep_office_hours(Node& node) {
    constexpr Duration hour = day / 24;
    node.refuses_reads_when_busy = dice_.chance(0.3);
    const bool switches_off_at_night = dice_.chance(0.3);
    const auto one_day = [=, this, &node] {
        world_.scheduler.after(life_, dice_.between(8 * hour, 10 * hour), [this, &node] {
            ++counts["owner returned"];
            node.set_owner_present(true);
        });
        world_.scheduler.after(life_, dice_.between(16 * hour, 18 * hour), [=, this, &node] {
            node.set_owner_present(false);
            if (!switches_off_at_night) return;
            node.cut_power(true);
            mend_later([&node] { node.start(); });
        });
    };
    one_day();
    world_.scheduler.every(life_, day, one_day);
}

void Faults::mend_later(Task mend) {
    mends_[++mends_made_] = std::move(mend);
    world_.scheduler.after(life_, dice_.between(100ms, dice_.chance(0.5) ? 5s : 45s),
                           [this, number = mends_made_] { mends_.extract(number).mapped()(); });
}

Node& Faults::any_node() {
    Node& node = dice_.pick(world_.nodes);
    base::log_info("  at {}", node.name);
    return node;
}

// Nodes with no labels stand in rooms too, which the manager does not know of.
std::vector<Node*> Faults::any_room() {
    std::vector<Node*> room;
    for (std::size_t i = dice_.between(0U, 2U); i < world_.nodes.size(); i += 3) room.push_back(&world_.nodes[i]);
    return room;
}

Machine& Faults::any_machine() {
    if (dice_.chance(0.15)) return world_.manager.machine;
    return dice_.chance(0.3) ? *dice_.pick(users_machines_) : any_node().machine;
}

void Faults::kill_node() {
    Node& node = any_node();
    node.kill();
    mend_later([&node] { node.start(); });
}

void Faults::cut_power_in_room() {
    const std::vector<Node*> room = any_room();
    for (Node* node : room) node->cut_power(dice_.chance(0.5));
    mend_later([room] { std::ranges::for_each(room, &Node::start); });
}

void Faults::cut_power_at_disk_step() {
    steps_to_power_cut_[&any_node()] = dice_.between(1U, 20U);
}

void Faults::cut_off_room() {
    const Time until = world_.scheduler.now() + dice_.between(1s, 30s);
    for (Node* node : any_room()) node->machine.cut_off_until = until;
}

void Faults::cut_off_machine() {
    Machine& machine = any_machine();
    machine.cut_off_until = world_.scheduler.now() + dice_.between(1s, 30s);
}

void Faults::freeze_machine() {
    Machine& machine = any_machine();
    machine.frozen_until = std::max(machine.frozen_until, world_.scheduler.now() + dice_.between(1s, 30s));
}

void Faults::wipe_node() {
    Node& node = any_node();
    has_spared_ = !beyond_tolerance_ && !world_.auditor.could_bear(node.files_in(Node::fragments));
    if (has_spared_) return;
    world_.wipe(node);
    mend_later([&node] { node.start(); });
}

void Faults::flip_bit() {
    Node& node = any_node();
    const bool hits_record = dice_.chance(0.2);
    const std::string& folder = hits_record ? Node::records : Node::fragments;
    const std::vector<std::string> files = node.files_in(folder);
    has_spared_ = files.empty();
    if (has_spared_) return;
    const std::string& file = dice_.pick(files);
    has_spared_ = !hits_record && !beyond_tolerance_ && !world_.auditor.could_bear({file});
    if (has_spared_) return;
    hits_record ? world_.auditor.note_harm_to_records({file}) : world_.auditor.note_harm(node, {file});
    node.disk.flip_bit(base::Path(folder) / file, dice_.any());
}

void Faults::fail_disk() {
    const Node* node = &any_node();
    failing_disks_.insert(node);
    mend_later([this, node] { failing_disks_.erase(node); });
}

void Faults::fill_disk() {
    Node& node = any_node();
    node.disk.room_bytes = 0;
    mend_later([&node] { node.disk.room_bytes = base::GiB; });
}

void Faults::slow_disk_down() {
    Node& node = any_node();
    node.disk_delay = 10s;
    mend_later([&node] { node.disk_delay = {}; });
}

// The admin is at the manager's machine, and calls it off again in the end.
void Faults::drain_node() {
    const auto set_draining = [this, name = any_node().name](bool draining) {
        return world_.manager.is_running() &&
               base::capture([&] { world_.manager.process().cdrm.nodes.set_draining(name, draining); }).ok();
    };
    set_draining(true);
    mend_later([this, set_draining] {
        if (!set_draining(false))
            mends_[++mends_made_] = [this, set_draining] { insist([set_draining] { return set_draining(false); }); };
    });
}

// A manager that is about to reload its catalog refuses every change, even after the faults have stopped.
void Faults::insist(const std::function<bool()>& attempt) {
    if (!attempt()) world_.scheduler.after(Life(nowhere_), 1s, [this, attempt] { insist(attempt); });
}

void Faults::kill_manager() {
    world_.manager.kill();
    mend_later([this] { world_.start_manager(); });
}

void Faults::kill_manager_at_commit() {
    commits_to_crash_ = dice_.between(1U, 12U);
}

void Faults::fail_commits() {
    commits_fail_ = true;
    world_.scheduler.after(life_, dice_.between(100ms, 10s), [this] { commits_fail_ = false; });
}

void Faults::change_weather() {
    constexpr std::array chances = {0.0, 0.002, 0.02, 0.08};
    world_.network.weather = {dice_.pick(chances), dice_.pick(chances), dice_.pick(chances)};
}

void Faults::jump_wall_clock() {
    world_.surroundings.wall_clock_error = dice_.between(-1000h, 1000h);
}

}  // namespace ckpt::sim
