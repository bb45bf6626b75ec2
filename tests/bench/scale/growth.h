// What the same work costs on two clusters, one of which has ten times as much to do.
#pragma once

#include <array>

#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {

struct Cost {
    double seconds = 0;
    double peak_mib = 0;  // of resident memory
};

// Ten nodes, with CURVE.
class MeasuredCluster : public tests::LocalCluster {
public:
    explicit MeasuredCluster(std::size_t size) : LocalCluster(nodes), size(size) {}

    // Runs `ckpt` to its end, and throws if it fails. Its output goes to the file "out". The peak is at least this
    // process's own memory, which the command starts as a copy of.
    Cost cost_of(tests::Words arguments) const;
    // Since the daemon started.
    double peak_mib(const std::string& daemon) const;
    double largest_node_peak_mib() const;

    static constexpr unsigned nodes = 10;
    const std::size_t size;  // in bytes, files or checkpoints
};

class Growth {
public:
    Growth(std::string unit, std::size_t smaller_size);

    // Calls `work` for both clusters, that many times. They take turns at going first.
    void in_turns(unsigned turns, const std::function<void(const MeasuredCluster&)>& work) const;

    void note_time(const std::string& name, const MeasuredCluster& cluster, double seconds);
    void note_memory(const std::string& name, const MeasuredCluster& cluster, double mib);
    void note(const std::string& name, const MeasuredCluster& cluster, const Cost& cost);
    void note_daemons();

    // Prints every figure, and holds each time against 12 times the smaller one.
    void report(Targets& targets) const;
    // The larger cluster's peaks less the smaller one's.
    Samples extra_mib(const std::string& name) const;

private:
    struct Row {
        std::string name;
        std::array<Samples, 2> by_size{};
    };

    void add(std::vector<Row>& rows, const std::string& name, const MeasuredCluster& cluster, double value) const;

    std::string unit_;
    MeasuredCluster smaller_;
    MeasuredCluster larger_;
    std::vector<Row> times_;
    std::vector<Row> memory_;
};

}  // namespace ckpt::bench
