// Isaila et al.'s synthetic benchmark: eight ranks write to eight nodes at once and read back, in each transfer order
// and with each block size.
//
// size: for each rank. mbit: every link's rate, which is low so that the links set the pace and two cores do not.
#include "common/base/units.h"
#include "tests/bench/links/experiment.h"
#include "tests/bench/links/test_bed.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/plot.h"

namespace ckpt::bench {
namespace {

constexpr int ranks = 8;
constexpr const char* orders[] = {"first", "random", "hash"};

struct Contender {
    Samples write_seconds{};
    Samples read_seconds{};
    Samples busy_cores{};
};

// As in the paper, the data is striped over all nodes with no redundancy.
std::vector<Contender> time_orders(const TestBed& bed, const std::string& block, const Arguments& arguments) {
    std::vector<Contender> contenders(std::size(orders));
    std::vector<Rival> rivals;
    for (std::size_t i = 0; i < contenders.size(); ++i) {
        rivals.emplace_back([&, i] {
            const std::string options =
                fmt::format("scheme=ida:8+0 transfer_order={} transfer_block={}", orders[i], block);
            const double cpu_before = bed.daemon_cpu_seconds();
            const Timings timings = bed.run_together({{"save", "restore"}, arguments.bytes("size"), options});
            const Timing& write = timings.at("save");
            const Timing& read = timings.at("restore");
            const double cpu = bed.daemon_cpu_seconds() - cpu_before + ranks * (write.cpu_seconds + read.cpu_seconds);
            contenders[i].write_seconds.push_back(write.seconds);
            contenders[i].read_seconds.push_back(read.seconds);
            contenders[i].busy_cores.push_back(cpu / (write.seconds + read.seconds));
            return write.seconds + read.seconds;
        });
    }
    run_in_turns(rivals, arguments.count("rounds"));
    bed.clear();
    return contenders;
}

bool measure_orders(const Arguments& arguments) {
    const double mbit = arguments.count("mbit");
    const TestBed bed({.clients = ranks, .stores = 8, .mbit_per_second = mbit});
    const double megabytes = ranks * arguments.bytes("size") / 1e6;
    fmt::print("Eight ranks of {}, on links of {} Mbit/s. Eight plain TCP streams would carry {:.0f} MB/s.\n",
               base::format_size(arguments.bytes("size")), mbit,
               ranks * bed.stream_rate(1, ranks + 1, arguments.bytes("size")) / 1e6);
    fmt::print("{:8}{:8}{:20}{:20}{}\n", "Block", "Order", "Write, MB/s", "Read, MB/s", "Cores busy");

    BarChart writes{"Writes, by block size", {"MB/s, all ranks together"}};
    for (const char* order : orders) writes.series.push_back({order});
    BarChart reads = writes;
    reads.title = "Reads, by block size";
    std::vector<Samples> against_first(std::size(orders));
    for (const char* block : {"16KiB", "64KiB", "256KiB", "2MiB", "auto"}) {
        if (!arguments.picks("block", block)) continue;
        const std::vector<Contender> contenders = time_orders(bed, block, arguments);
        writes.groups.emplace_back(block);
        reads.groups.emplace_back(block);
        for (std::size_t i = 0; i < contenders.size(); ++i) {
            const Contender& each = contenders[i];
            fmt::print("{:8}{:8}{:20}{:20}{:.1f}\n", block, orders[i],
                       median_and_range(writes.series[i].values.emplace_back(rates(megabytes, each.write_seconds)), 0),
                       median_and_range(reads.series[i].values.emplace_back(rates(megabytes, each.read_seconds)), 0),
                       median(each.busy_cores));
            for (std::size_t round = 0; round < each.write_seconds.size(); ++round) {
                against_first[i].push_back((each.write_seconds[round] + each.read_seconds[round]) /
                                           (contenders[0].write_seconds[round] + contenders[0].read_seconds[round]));
            }
        }
    }
    for (std::size_t i = 1; i < against_first.size(); ++i) {
        fmt::print("Over all turns, {} takes {} times as long as first\n", orders[i],
                   median_and_range(against_first[i]));
    }
    write_plot("isaila", {writes, reads});
    return true;
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::run_experiment(
        argc, argv, {{"block", "16KiB,64KiB,256KiB,2MiB,auto"}, {"size", "8MiB"}, {"mbit", "50"}, {"rounds", "3"}},
        ckpt::bench::measure_orders);
}
