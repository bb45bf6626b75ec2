// What saving costs a program: blocked time, memory, and a step with nothing due. Exits 1 if it misses a target.
#include <ckpt/ckpt.hpp>
#include <cstring>

#include "tests/bench/support/figures.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using base::MiB;

constexpr std::size_t region_bytes = 512 * MiB;

double peak_resident_mib() {
    const std::string status = base::read_file("/proc/self/status");
    return std::stod(status.substr(status.find("VmHWM:") + 6)) / 1024;
}

// Every block changes, so every save is a full one.
void change_all(std::string& region) {
    for (std::size_t at = 0; at < region.size(); at += 4096) ++region[at];
}

bool run_all() {
    const tests::LocalCluster cluster(10);
    ::setenv("CKPT_CONFIG", (cluster / "cluster/client.toml").c_str(), 1);
    std::string region = tests::random_bytes(region_bytes);
    std::string copy = region;
    const double before_mib = peak_resident_mib();
    Targets targets;
    {
        Context context("job=sync sync=true");
        context.protect("region", region);
        for (int save = 0; save < 3; ++save, change_all(region)) context.save();
    }
    targets.at_most("Extra memory with sync=true, MiB", {peak_resident_mib() - before_mib}, 128);

    Context context("job=async every=1h");
    context.protect("region", region);
    context.save();
    std::vector<double> ratios;
    std::vector<double> blocked;
    for (int save = 0; save < 9; ++save) {
        context.wait();
        change_all(region);
        const double copy_seconds = seconds_of([&] { std::memcpy(copy.data(), region.data(), region_bytes); });
        blocked.push_back(seconds_of([&] { context.save(); }));
        ratios.push_back(blocked.back() / copy_seconds);
        if (copy[0] != region[0]) throw std::logic_error("the copy was not made");
    }
    context.wait();
    fmt::print("A full save of 512 MiB blocks for {:.1f} ms\n", 1000 * median(blocked));
    targets.at_most("That, against a warm memcpy", ratios, 1.25);
    targets.at_most("Extra memory, MiB", {peak_resident_mib() - before_mib}, 512 + 128);

    constexpr int steps = 10'000'000;
    std::vector<double> nanoseconds(9);
    for (double& each : nanoseconds) {
        each = 1e9 / steps * seconds_of([&] {
                   for (int step = 0; step < steps; ++step) ckpt_step(context.get());
               });
    }
    targets.at_most("A step with nothing due, ns", nanoseconds, 100);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    return ckpt::bench::run_all() ? 0 : 1;
}
