// How long the grid takes to get over a failure, with the settings of `cluster up`. Exits 1 if it misses a target.
#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::tests {
namespace {

constexpr int runs = 5;

// From the fault until the job says that it has restored its checkpoint, so the fetch is included.
double seconds_to_resume(const std::function<void(const LocalCluster&, const std::string& node)>& fault) {
    const LocalCluster cluster(10);
    Command job =
        cluster.start({"run", "-n", "4", "--job", "job", "--every", "1s", built("examples/matmul"), "480", "50000"});
    await("a checkpoint", [&] { return cluster.ckpt({"ls", "job"}).status == 0; });
    const std::string node = cluster.job("job")["nodes"].at(1).text();
    const base::Time start = base::now();
    fault(cluster, node);
    await_output(job, "resumed at step");
    const double seconds = base::to_seconds(base::now() - start);
    cluster.thaw(node);
    return seconds;
}

pid_t rank_on(const LocalCluster& cluster, const std::string& node) {
    return last_rank_in(cluster.read(cluster.folder(node) / "log"));
}

// From the second node being marked offline until the first fragment has been rebuilt.
double seconds_to_first_repair() {
    const LocalCluster cluster(10);
    cluster.put("job", random_bytes(32 * base::MiB), "ida:4+2");
    const Words holders = cluster.newest("job")["nodes"].texts();
    cluster.kill(holders[0]);
    cluster.kill(holders[1]);
    const base::Time start = base::now();
    await("a repair", [&] { return occurrences(cluster.read("cluster/manager/log"), "rebuilt") > 0; });
    return base::to_seconds(base::now() - start);
}

bool report(const char* name, double target_seconds, const std::function<double()>& measure) {
    std::vector<double> seconds(runs);
    std::ranges::generate(seconds, measure);
    std::ranges::sort(seconds);
    const bool met = seconds.back() <= target_seconds;
    fmt::print("{:<48} median {:5.2f} s  ({:.2f} to {:.2f})  target {} s: {}\n", name, seconds[runs / 2],
               seconds.front(), seconds.back(), target_seconds, met ? "met" : "MISSED");
    return met;
}

bool run_all() {
    const auto kill_rank = [](const LocalCluster& cluster, const std::string& node) {
        ::kill(rank_on(cluster, node), SIGKILL);
    };
    const auto kill_node = [](const LocalCluster& cluster, const std::string& node) {
        ::kill(cluster.pid(node), SIGKILL);
    };
    const auto freeze_node = [](const LocalCluster& cluster, const std::string& node) {
        cluster.freeze(node);
        ::kill(rank_on(cluster, node), SIGSTOP);
    };
    const auto pause_node = [](const LocalCluster& cluster, const std::string& node) {
        cluster.json({"pause", "--config", cluster.folder(node) / "config.toml"});
    };
    const std::array met = {
        report("A rank is killed, until the job computes", 3, [&] { return seconds_to_resume(kill_rank); }),
        report("A node is killed, until the job computes", 3, [&] { return seconds_to_resume(kill_node); }),
        report("A node goes silent, until the job computes", 15, [&] { return seconds_to_resume(freeze_node); }),
        report("A node is paused, until the job computes", 30, [&] { return seconds_to_resume(pause_node); }),
        report("The margin is used up, until the first repair", 10, seconds_to_first_repair)};
    return std::ranges::count(met, false) == 0;
}

}  // namespace
}  // namespace ckpt::tests

int main() {
    return ckpt::tests::run_all() ? 0 : 1;
}
