// How much of a link's rate a save and a restore use. Exits 1 if it misses a target.
//
// mbit: the links' rates. bytes_per_mbit: the checkpoint's size, so that every rate takes as long.
#include "tests/bench/links/experiment.h"
#include "tests/bench/links/test_bed.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/plot.h"

namespace ckpt::bench {
namespace {

// One client and ten nodes have links alike, so the client's is the bottleneck. A restore needs only the data.
bool measure_links(const Arguments& arguments) {
    BarChart chart{"ida:8+2 with CURVE", {"% of the link's rate"}, {}, {{"Plain TCP"}, {"Save"}, {"Restore"}}};
    Targets targets;
    for (const int mbit : {100, 1000}) {
        if (!arguments.picks("mbit", std::to_string(mbit))) continue;
        const std::uint64_t bytes = arguments.bytes("bytes_per_mbit") * mbit;
        const TestBed bed({.clients = 1, .stores = 10, .mbit_per_second = static_cast<double>(mbit)});
        const double percent = 100 / (mbit * 1e6 / 8);
        Samples streams, first_saves, saves, restores;
        for (unsigned round = 0; round < arguments.count("rounds"); ++round) {
            streams.push_back(percent * bed.stream_rate(1, 2, bytes / 4));
            const Timings timings = bed.run_apart({{"resave", "restore"}, bytes, "scheme=ida:8+2"});
            const double stored_by_each = static_cast<double>(bed.stored_bytes()) / 2;
            first_saves.push_back(percent * stored_by_each / timings.at("save").seconds);
            saves.push_back(percent * stored_by_each / timings.at("resave").seconds);
            restores.push_back(percent * bytes / timings.at("restore").seconds);
            bed.clear();
        }
        fmt::print("{} Mbit/s, {:.0f} MB; % of the link's rate\n", mbit, bytes / 1e6);
        fmt::print("  One plain TCP stream: {}\n", median_and_range(streams, 1));
        fmt::print("  A program's first save, whose copy goes to fresh memory: {}\n", median_and_range(first_saves, 1));
        targets.at_least("  Its next, from ckpt_save until committed", saves, 90);
        targets.at_least("  Restored bytes", restores, 90);
        fmt::print("  Against the stream: save {}, restore {}\n", median_and_range(ratios(saves, streams)),
                   median_and_range(ratios(restores, streams)));
        chart.groups.push_back(fmt::format("{} Mbit/s", mbit));
        chart.series[0].values.push_back(streams);
        chart.series[1].values.push_back(saves);
        chart.series[2].values.push_back(restores);
    }
    write_plot("links", {chart}, 1);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::run_experiment(argc, argv, {{"mbit", "100,1000"}, {"bytes_per_mbit", "256K"}, {"rounds", "5"}},
                                       ckpt::bench::measure_links);
}
