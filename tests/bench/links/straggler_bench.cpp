// What one node of twelve costs a save and a restore when its link is slowed to a tenth. Exits 1 if it misses a target.
//
// bottleneck: whose links set the pace while none is slowed.
#include "tests/bench/links/experiment.h"
#include "tests/bench/links/test_bed.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/plot.h"

namespace ckpt::bench {
namespace {

struct Bottleneck {
    const char* name;
    double client_mbit;
    double node_mbit;
};

// With all links alike, a tenth of one is about a node's share anyway. In the second case the client's is twice as
// fast as ten nodes' together, so the slow node would make everything take ten times as long.
constexpr Bottleneck bottlenecks[] = {{"client", 1000, 1000}, {"nodes", 2000, 100}};

// The times with no node slowed, and with one. The job's name decides the placement, so a first save shows which node
// is to get, or has, a data fragment.
std::vector<Samples> time_with_straggler(const TestBed& bed, double node_mbit, const std::string& step,
                                         const Arguments& arguments) {
    const auto run = [&](const std::string& what) {
        return bed.run_apart({{what}, arguments.bytes("size"), "scheme=ida:8+2"}).at(what).seconds;
    };
    run("save");
    const int straggler = bed.holder_of_first_fragment();
    const auto with_rate = [&](double mbit) {
        bed.shape(straggler, mbit);
        const double seconds = run(step);
        bed.shape(straggler, node_mbit);
        return seconds;
    };
    const auto healthy = [&] {
        const double seconds = with_rate(node_mbit);
        if (bed.holder_of_first_fragment() != straggler) throw std::runtime_error("the placement has changed");
        return seconds;
    };
    return run_in_turns({healthy, [&] { return with_rate(node_mbit / 10); }}, arguments.count("rounds"));
}

bool measure_stragglers(const Arguments& arguments) {
    BarChart chart{"ida:8+2 on twelve nodes", {"Seconds"}, {}, {{"None slowed"}, {"One slowed to a tenth"}}};
    Targets targets;
    for (const Bottleneck& bottleneck : bottlenecks) {
        if (!arguments.picks("bottleneck", bottleneck.name)) continue;
        const TestBed bed({.clients = 1, .stores = 12, .mbit_per_second = bottleneck.node_mbit});
        bed.shape(1, bottleneck.client_mbit);
        const double bytes = arguments.bytes("size");
        fmt::print("Client at {} Mbit/s, nodes at {}; the slow link would need {:.2f} s for its share of {:.0f} MB\n",
                   bottleneck.client_mbit, bottleneck.node_mbit, (bytes / 8) / (bottleneck.node_mbit / 10 * 1e6 / 8),
                   bytes / 1e6);
        for (const char* step : {"save", "restore"}) {
            if (!arguments.picks("step", step)) continue;
            const std::vector<Samples> seconds = time_with_straggler(bed, bottleneck.node_mbit, step, arguments);
            fmt::print("  A {} takes {} s, and with one node slowed {} s\n", step, median_and_range(seconds[0]),
                       median_and_range(seconds[1]));
            targets.at_most("  The ratio", ratios(seconds[1], seconds[0]), 1.5);
            chart.groups.push_back(fmt::format("{}\nlimit: {}", step, bottleneck.name));
            for (const int slowed : {0, 1}) chart.series[slowed].values.push_back(seconds[slowed]);
        }
    }
    write_plot("straggler", {chart}, 1);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::run_experiment(
        argc, argv, {{"bottleneck", "client,nodes"}, {"step", "save,restore"}, {"size", "128MiB"}, {"rounds", "5"}},
        ckpt::bench::measure_stragglers);
}
