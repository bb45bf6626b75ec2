// What a node costs its machine's owner. Exits 1 if it misses a target. Run it on a machine that is otherwise idle.
#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <ctime>
#include <thread>

#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::tests {
namespace {

using namespace std::chrono_literals;

// A desktop's settings, with every sensor on, but with thresholds that keep it idle whatever this program does.
void make_desktop(const LocalCluster& cluster) {
    cluster.reconfigure("node-0", "dedicated = true", "idle_after = \"1ms\"\nbusy_load = 1000");
    cluster.await_state("node-0", "idle");
}

double cpu_seconds_of(pid_t pid) {
    clockid_t clock{};
    timespec time{};
    ::clock_getcpuclockid(pid, &clock);
    ::clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

bool measure_idle_node() {
    constexpr auto period = 60s;
    const LocalCluster cluster(1);
    make_desktop(cluster);
    cluster.put("job", random_bytes(base::MiB));
    std::this_thread::sleep_for(2s);
    const pid_t node = cluster.pid("node-0");
    const double before = cpu_seconds_of(node);
    std::this_thread::sleep_for(period);
    const double percent = (cpu_seconds_of(node) - before) / base::to_seconds(period) * 100;
    fmt::print("An idle node, over {} s: {:.3f}% of a core  target 0.2%: {}\n", period.count(), percent,
               percent < 0.2 ? "met" : "MISSED");
    return percent < 0.2;
}

double seconds_of_owners_work() {
    const base::Time start = base::now();
    volatile std::uint64_t state = 1;
    for (std::uint64_t i = 0; i < 1'000'000'000; ++i) state = state * 6364136223846793005U + 1;
    return base::to_seconds(base::now() - start);
}

// This program is the owner's. It, the node and the ranks all share one core.
bool measure_slowdown() {
    constexpr int turns = 9;
    cpu_set_t one_core;
    CPU_ZERO(&one_core);
    CPU_SET(::sched_getcpu(), &one_core);
    ::sched_setaffinity(0, sizeof one_core, &one_core);
    const LocalCluster cluster(1, {"--slots", "2"});
    make_desktop(cluster);

    std::vector<double> percents;
    for (int turn = 0; turn < turns; ++turn) {
        const double alone = seconds_of_owners_work();
        Command job =
            cluster.start({"run", "-n", "2", "--job", "job", "sh", "-c", "echo spinning; while :; do :; done"});
        await_output(job, "spinning", 2);
        percents.push_back((seconds_of_owners_work() / alone - 1) * 100);
        if (cluster.job("job")["state"].text() != "running") throw std::runtime_error("the ranks did not keep running");
        cluster.json({"cancel", "job"});
    }
    std::ranges::sort(percents);
    const double median = percents[turns / 2];
    fmt::print("The owner's program, beside two ranks on its core: {:.1f}% slower ({:.1f} to {:.1f})  target 5%: {}\n",
               median, percents.front(), percents.back(), median < 5 ? "met" : "MISSED");
    return median < 5;
}

}  // namespace
}  // namespace ckpt::tests

int main() {
    const bool idle_is_cheap = ckpt::tests::measure_idle_node();
    return ckpt::tests::measure_slowdown() && idle_is_cheap ? 0 : 1;
}
