// The program of `./dev simulate`. Usage: simulate FIRST-LAST, to run those seeds; or simulate SEED, to watch one.
#include <fmt/core.h>

#include "common/base/units.h"
#include "tests/sim/scenario.h"

using namespace ckpt;

int main(int argc, char** argv) try {
    const std::string seeds = argc == 2 ? argv[1] : "";
    const std::size_t dash = seeds.find('-');
    const bool is_replay = dash == std::string::npos;
    const std::uint64_t first = base::parse_count(seeds.substr(0, dash), 0, INT64_MAX);
    const std::uint64_t last = is_replay ? first : base::parse_count(seeds.substr(dash + 1), first, INT64_MAX);

    std::map<std::string, std::uint64_t> counts;
    base::Duration simulated{};
    std::uint64_t failures = 0;
    for (std::uint64_t seed = first; seed <= last; ++seed) {
        const sim::Outcome outcome = sim::run_scenario(seed, is_replay);
        for (const auto& [what, count] : outcome.counts) counts[what] += count;
        simulated += outcome.simulated;
        if (outcome.violation.empty()) continue;
        ++failures;
        fmt::print("seed {} FAILED at {:.3f} s: {}\n", seed, base::to_seconds(outcome.simulated), outcome.violation);
        std::fflush(stdout);
    }
    for (const auto& [what, count] : counts) fmt::print("{:>12}  {}\n", count, what);
    fmt::print("{} of {} seeds passed, in {:.1f} simulated hours\n", last - first + 1 - failures, last - first + 1,
               base::to_seconds(simulated) / 3600);
    return failures == 0 ? 0 : 1;
} catch (const base::Error& error) {
    fmt::print(stderr, "simulate: {}; give FIRST-LAST to run those seeds, or one SEED to watch it\n", error.what());
    return 2;
}
