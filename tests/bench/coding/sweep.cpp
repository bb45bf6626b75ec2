#include "tests/bench/coding/sweep.h"

#include <fmt/core.h>

namespace ckpt::bench {

LineChart sweep(LineChart chart, unsigned rounds, const Probe& probe) {
    std::vector<Rival> rivals;
    for (std::size_t series = 0; series < chart.series.size(); ++series) {
        for (const double x : chart.x_values) rivals.emplace_back([&probe, series, x] { return probe(series, x); });
    }
    const std::vector<Samples> samples = run_in_turns(rivals, rounds);

    fmt::print("\n{}: {}, median of {} (range)\n{:34}", chart.title, chart.y.label, rounds, chart.x.label);
    for (const double x : chart.x_values) fmt::print("{:>22g}", x);
    auto next = samples.begin();
    for (Series& series : chart.series) {
        fmt::print("\n  {:32}", series.name);
        while (series.values.size() < chart.x_values.size()) {
            fmt::print("{:>22}", median_and_range(series.values.emplace_back(*next++), 1));
        }
    }
    fmt::print("\n");
    std::fflush(stdout);
    return chart;
}

}  // namespace ckpt::bench
