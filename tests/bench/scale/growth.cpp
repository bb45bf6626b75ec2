#include "tests/bench/scale/growth.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::bench {

Cost MeasuredCluster::cost_of(tests::Words arguments) const {
    const base::File out = base::File::open(path() / "out", O_WRONLY | O_CREAT | O_TRUNC);
    arguments.insert(arguments.begin(), "ckpt");
    const base::Time start = base::now();
    base::ChildProcess command({.program = tests::built("bin/ckpt"),
                                .arguments = arguments,
                                .environment = environment_,
                                .folder = path(),
                                .output = out.descriptor(),
                                .errors = STDERR_FILENO});
    // Only the system call itself gives the usage of a child that it leaves to be reaped.
    siginfo_t ended{};
    rusage usage{};
    if (::syscall(SYS_waitid, P_PID, command.pid(), &ended, WEXITED | WNOWAIT, &usage) != 0)
        base::fail_errno("wait for", "ckpt");
    const double seconds = base::to_seconds(base::now() - start);
    if (!command.wait().succeeded()) throw std::runtime_error(base::join(arguments, " ") + " failed");
    return {seconds, static_cast<double>(usage.ru_maxrss) / 1024};
}

double MeasuredCluster::peak_mib(const std::string& daemon) const {
    const std::string status = base::read_file(fmt::format("/proc/{}/status", pid(daemon)));
    return std::stod(status.substr(status.find("VmHWM:") + 6)) / 1024;
}

double MeasuredCluster::largest_node_peak_mib() const {
    double largest = 0;
    for (unsigned i = 0; i < nodes; ++i) largest = std::max(largest, peak_mib(fmt::format("node-{}", i)));
    return largest;
}

Growth::Growth(std::string unit, std::size_t smaller_size)
    : unit_(std::move(unit)), smaller_(smaller_size), larger_(10 * smaller_size) {}

void Growth::in_turns(unsigned turns, const std::function<void(const MeasuredCluster&)>& work) const {
    for (unsigned turn = 0; turn < turns; ++turn) {
        work(turn % 2 == 0 ? smaller_ : larger_);
        work(turn % 2 == 0 ? larger_ : smaller_);
    }
}

void Growth::add(std::vector<Row>& rows, const std::string& name, const MeasuredCluster& cluster, double value) const {
    const auto known = std::ranges::find(rows, name, &Row::name);
    Row& row = known != rows.end() ? *known : rows.emplace_back(Row{name});
    row.by_size.at(&cluster == &larger_ ? 1 : 0).push_back(value);
}

void Growth::note_time(const std::string& name, const MeasuredCluster& cluster, double seconds) {
    add(times_, name, cluster, seconds);
}

void Growth::note_memory(const std::string& name, const MeasuredCluster& cluster, double mib) {
    add(memory_, name, cluster, mib);
}

void Growth::note(const std::string& name, const MeasuredCluster& cluster, const Cost& cost) {
    note_time(name, cluster, cost.seconds);
    note_memory(name, cluster, cost.peak_mib);
}

void Growth::note_daemons() {
    in_turns(1, [this](const MeasuredCluster& cluster) {
        note_memory("the largest node", cluster, cluster.largest_node_peak_mib());
        note_memory("the manager", cluster, cluster.peak_mib("manager"));
    });
}

void Growth::report(Targets& targets) const {
    const auto print = [this](std::string_view title, const std::vector<Row>& rows, int decimals) {
        fmt::print("\n{:<42} {:<26} {}\n", title, fmt::format("{} {}", smaller_.size, unit_),
                   fmt::format("{} {}", larger_.size, unit_));
        for (const Row& row : rows) {
            fmt::print("  {:<40} {:<26} {}\n", row.name, median_and_range(row.by_size[0], decimals),
                       median_and_range(row.by_size[1], decimals));
        }
    };
    print("Seconds", times_, 3);
    print("Peak resident memory, MiB", memory_, 1);
    fmt::print("\n");
    for (const Row& row : times_)
        targets.at_most(fmt::format("10 times the {}: {}", unit_, row.name), ratios(row.by_size[1], row.by_size[0]),
                        12);
}

Samples Growth::extra_mib(const std::string& name) const {
    const Row& row = memory_.at(std::ranges::find(memory_, name, &Row::name) - memory_.begin());
    Samples extra = row.by_size[1];
    std::ranges::transform(extra, row.by_size[0], extra.begin(), std::minus());
    return extra;
}

}  // namespace ckpt::bench
