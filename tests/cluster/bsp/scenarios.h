// Runs the programs in programs/, and judges how they ended.
#pragma once

#include <gmock/gmock.h>

#include "tests/support/command.h"

namespace ckpt::tests {

inline std::string bsp_program(const std::string& name) {
    return built("tests/bin/bsp_" + name);
}

inline Outcome run_scenario(const std::string& program, const std::string& scenario, unsigned processes = 3,
                            const std::string& input = {}) {
    return run({built("bin/bsprun"), "-n", std::to_string(processes), bsp_program(program), scenario},
               {.input = input});
}

MATCHER_P(prints, out, "") {
    return arg.status == 0 && arg.err.empty() && testing::Value(arg.out, out);
}

// Only process 0 goes on after bsp_end, so it is said once.
inline auto is_done() {
    return prints("done\n");
}

MATCHER_P2(stops_with, status, message_part, "") {
    return arg.status == status && arg.err.find(message_part) != std::string::npos;
}

}  // namespace ckpt::tests
