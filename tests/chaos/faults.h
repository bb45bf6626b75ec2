// The accidents of a chaos run.
#pragma once

#include "tests/chaos/site.h"

namespace ckpt::chaos {

struct Fault {
    std::string name{};  // empty if there was nothing to strike
    std::function<void()> end = [] {};
    // For damage that nobody may have seen yet.
    std::function<bool()> is_noticed = [] { return true; };
};

// Each picks one kind at random. A fault of a node impairs that node alone.
Fault strike_node(Site& site, int host);
Fault strike_manager(Site& site);
Fault kill_a_rank(Site& site);

}  // namespace ckpt::chaos
