// What goes wrong in a simulated cluster. Each run has its own mix, since some faults hide the effects of others.
#pragma once

#include "tests/sim/world.h"

namespace ckpt::sim {

class Faults {
public:
    // They begin at once. Only with `beyond_tolerance` is more destroyed than a segment's scheme survives.
    Faults(World& world, std::vector<Machine*> users_machines, bool beyond_tolerance);

    // Starts whatever is off, and ends all faults. What was destroyed stays so.
    void stop();

    std::map<std::string, std::uint64_t> counts;

private:
    struct Kind {
        const char* name;
        void (Faults::*strike)();
    };

    void strike();
    void keep_office_hours(Node& node);
    // Does it some seconds from now, or when the faults stop.
    void mend_later(Task mend);
    Node& any_node();
    std::vector<Node*> any_room();
    Machine& any_machine();

    void kill_node();
    void cut_power_in_room();
    void cut_power_at_disk_step();
    void cut_off_room();
    void cut_off_machine();
    void freeze_machine();
    void wipe_node();
    void flip_bit();
    void fail_disk();
    void fill_disk();
    void slow_disk_down();
    void drain_node();
    void insist(const std::function<bool()>& attempt);
    void kill_manager();
    void kill_manager_at_commit();
    void fail_commits();
    void change_weather();
    void jump_wall_clock();

    World& world_;
    Dice& dice_;
    std::vector<Machine*> users_machines_;
    bool beyond_tolerance_;
    Machine nowhere_;
    Life life_{nowhere_};
    std::vector<Kind> kinds_;
    Duration longest_pause_;
    std::map<std::uint64_t, Task> mends_;
    std::uint64_t mends_made_ = 0;
    std::map<const Node*, unsigned> steps_to_power_cut_;
    std::set<const Node*> failing_disks_;
    unsigned commits_to_crash_ = 0;
    bool commits_fail_ = false;
    bool has_spared_ = false;  // the last strike found nothing that it could destroy
};

}  // namespace ckpt::sim
