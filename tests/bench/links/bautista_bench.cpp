// Bautista-Gomez et al.'s synthetic benchmarks: Reed-Solomon against replication on sixteen nodes, by chunk size for
// one writer, and by the number of writers.
//
// size: what the one writer saves. writer_size: what each of several does.
#include "tests/bench/links/experiment.h"
#include "tests/bench/links/test_bed.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/plot.h"

namespace ckpt::bench {
namespace {

struct Redundancy {
    const char* name;
    const char* scheme;
    unsigned blocks_per_chunk;
};

// The paper measured with a node for each fragment. `paired` is the layout of its algorithm, on half as many.
constexpr Redundancy redundancies[] = {{"rep-2", "replica:2", 1}, {"rep-3", "replica:3", 1},
                                       {"rep-4", "replica:4", 1}, {"rs-4", "ida:4+4", 4},
                                       {"rs-8", "ida:8+8", 8},    {"rs-4, paired", "paired:4", 4}};
constexpr int most_writers = 12;

std::string options_for(const Redundancy& redundancy, unsigned chunk_kib) {
    return fmt::format("scheme={} transfer_block={}KiB", redundancy.scheme, chunk_kib / redundancy.blocks_per_chunk);
}

void check_schemes(const TestBed& bed, std::uint64_t bytes) {
    fmt::print("Restored right, and stored for each byte:");
    for (const Redundancy& redundancy : redundancies) {
        const std::uint64_t before = bed.stored_bytes();
        bed.run_apart({{"save", "restore"}, bytes, options_for(redundancy, 512)});
        fmt::print("  {} {:.2f}", redundancy.name, static_cast<double>(bed.stored_bytes() - before) / bytes);
    }
    fmt::print("\n");
}

// Adds a point to each line: the MB a second of the average writer. A job's name decides its nodes, so each round has
// other names, and the range includes the luck of which jobs share a node.
void add_point(LineChart& chart, double x, const TestBed& bed, const Arguments& arguments, std::uint64_t bytes,
               unsigned chunk_kib, int writers) {
    std::vector<Rival> rivals;
    for (const Redundancy& redundancy : redundancies) {
        rivals.emplace_back([&, options = options_for(redundancy, chunk_kib), round = 0]() mutable {
            const Work work{{"save"}, bytes, options, fmt::format("round{}", ++round)};
            return bed.run_apart(work, writers).at("save").mean_seconds;
        });
    }
    const std::vector<Samples> seconds = run_in_turns(rivals, arguments.count("rounds"));
    chart.x_values.push_back(x);
    fmt::print("{:<8}", x);
    for (std::size_t i = 0; i < seconds.size(); ++i) {
        fmt::print("{:22}", median_and_range(chart.series[i].values.emplace_back(rates(bytes / 1e6, seconds[i])), 1));
    }
    fmt::print("\n");
}

LineChart begin_chart(const std::string& title, const Axis& x) {
    LineChart chart{title, x, {"MB/s for each writer"}};
    fmt::print("{}: {}, by {}\n{:8}", title, chart.y.label, x.label, "");
    for (const Redundancy& redundancy : redundancies)
        fmt::print("{:22}", chart.series.emplace_back(Series{redundancy.name}).name);
    fmt::print("\n");
    return chart;
}

bool measure_redundancies(const Arguments& arguments) {
    const TestBed bed({.clients = most_writers, .stores = 16, .mbit_per_second = 1000});
    check_schemes(bed, arguments.bytes("writer_size"));
    std::vector<Chart> charts;
    if (arguments.picks("by", "chunk")) {
        LineChart chart = begin_chart("One writer at 1 Gbit/s", {"Chunk size, KiB", Scale::log});
        for (const unsigned kib : {128, 512, 2048})
            add_point(chart, kib, bed, arguments, arguments.bytes("size"), kib, 1);
        charts.emplace_back(chart);
    }
    if (arguments.picks("by", "writers")) {
        bed.shape_all(100);  // two cores cannot fill a dozen faster links
        LineChart chart = begin_chart("Chunks of 512 KiB at 100 Mbit/s", {"Writers"});
        for (const int writers : {1, 4, most_writers}) {
            add_point(chart, writers, bed, arguments, arguments.bytes("writer_size"), 512, writers);
        }
        charts.emplace_back(chart);
    }
    write_plot("bautista", charts);
    return true;
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::run_experiment(
        argc, argv, {{"by", "chunk,writers"}, {"size", "32MiB"}, {"writer_size", "2MiB"}, {"rounds", "3"}},
        ckpt::bench::measure_redundancies);
}
