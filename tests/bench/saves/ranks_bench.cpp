// Four ranks of 128 MiB save so as to survive two losses, on an insecure cluster.
//
// Each argument is a shell command that does the same with another system, and prints the seconds of a few saves.
// They take turns with ours, and the benchmark exits 1 unless ours is 1.5 times as fast as each.
#include <unistd.h>

#include <iterator>
#include <sstream>

#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using tests::Words;

constexpr unsigned rounds = 5;
// The second stores as much as a code within a group of four ranks has to.
constexpr std::array schemes = {"ida:8+2", "ida:2+2"};
constexpr std::array overheads = {1.25, 2.0};

double median_printed_by(const tests::LocalCluster& cluster, const Words& command) {
    ::sync();
    const tests::Outcome outcome = cluster.spawn(command).finish();
    std::istringstream printed(outcome.out);
    const Samples seconds{std::istream_iterator<double>(printed), std::istream_iterator<double>()};
    if (outcome.status != 0 || seconds.empty()) throw std::runtime_error(command.back() + ": " + outcome.err);
    return median(seconds);
}

double time_ours(const tests::LocalCluster& cluster, const std::string& scheme) {
    const double seconds =
        median_printed_by(cluster, {tests::built("bin/ckpt"), "run", "--job", "timed", "--retries=0", "-n", "4", "--",
                                    "/usr/bin/env", tests::built("tests/bin/rank_timer"), "scheme=" + scheme});
    cluster.json({"rm", "timed"});
    tests::await("its fragments to go", [&] { return cluster.fragment_count() == 0; });
    return seconds;
}

bool measure(const Words& others) {
    const tests::LocalCluster cluster(10, {"--insecure"});
    std::vector<Rival> rivals;
    rivals.reserve(schemes.size() + others.size());
    for (const char* scheme : schemes) rivals.emplace_back([&, scheme] { return time_ours(cluster, scheme); });
    for (const std::string& other : others)
        rivals.emplace_back([&] { return median_printed_by(cluster, {"sh", "-c", other}); });
    const std::vector<Samples> seconds = run_in_turns(rivals, rounds);

    for (std::size_t i = 0; i < schemes.size(); ++i)
        fmt::print("{}, which stores {} times the data: {} s\n", schemes[i], overheads[i],
                   median_and_range(seconds[i]));
    if (others.empty()) fmt::print("No other system was given, so the target is not checked.\n");
    Targets targets;
    for (std::size_t i = 0; i < others.size(); ++i) {
        const Samples& theirs = seconds[schemes.size() + i];
        fmt::print("{}: {} s\n  Against {}: {}\n", others[i], median_and_range(theirs), schemes[1],
                   median_and_range(ratios(theirs, seconds[1])));
        targets.at_least(fmt::format("  Against {}", schemes[0]), ratios(theirs, seconds[0]), 1.5);
    }
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::measure({argv + 1, argv + argc}) ? 0 : 1;
}
