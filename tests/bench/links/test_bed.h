// A real cluster on hosts with shaped links, and timed work on it.
#pragma once

#include <map>

#include "tests/cluster/harness/network_cluster.h"

namespace ckpt::bench {

// Hosts are numbered from 1, in this order. The manager is on the switch itself, so its link has no limit.
struct Hosts {
    int clients = 0;  // they run programs, and store nothing
    int peers = 0;    // they do both
    int stores = 0;
    double mbit_per_second = 0;
};

struct Work {
    tests::Words steps{};     // of bed_worker: "save", "resave" (which times both), "restore" or "copy"
    std::uint64_t bytes = 0;  // for each worker
    std::string options{};    // for ckpt_open
    std::string job = "job";  // which decides the placement
};

// Of one step, which all workers begin together.
struct Timing {
    double seconds = 0;          // until the last has ended: for a save, until it is committed
    double mean_seconds = 0;     // until each has
    double blocked_seconds = 0;  // the longest that one was kept in the call
    double cpu_seconds = 0;      // the mean of the workers, with all their threads
};
using Timings = std::map<std::string, Timing>;

// Every save sends every block, and nothing is deleted before clear(), so that no deletion falls into a measurement.
// Everything throws if a program fails, or restores other bytes than it saved.
class TestBed {
public:
    explicit TestBed(const Hosts& hosts);

    void shape(int host, double mbit_per_second) const { cluster_.shape(host, mbit_per_second); }
    void shape_all(double mbit_per_second) const;

    // The bytes a second of one plain TCP connection, from its start until all have been read.
    double stream_rate(int from, int to, std::uint64_t bytes) const;

    // New workers on the first hosts, each a job of its own.
    Timings run_apart(const Work& work, int workers = 1) const;
    // One new job, with a rank on each client and peer.
    Timings run_together(const Work& work) const;
    // The same for any program, which VARIABLE=VALUE may go before. Returns its output.
    std::string run_job(const std::string& job, const tests::Words& program) const;

    // How many the job has.
    std::size_t checkpoints(const std::string& job) const;
    // Removes every job, and waits for its files to go, which takes a second.
    void clear() const;

    // In the nodes' fragment files.
    std::uint64_t stored_bytes() const;
    // The host that was the last to store a segment's first fragment, which is data.
    int holder_of_first_fragment() const;
    // Of the manager and the nodes together, since they started.
    double daemon_cpu_seconds() const;

private:
    int last_host() const { return hosts_.clients + hosts_.peers + hosts_.stores; }
    tests::Words worker_command(const Work& work, const std::string& options, int seed, int workers) const;
    tests::Json json(tests::Words arguments) const;
    std::vector<base::Path> fragments(int host) const;

    Hosts hosts_;
    tests::ScratchFolder folder_;
    tests::NetworkCluster cluster_;
};

}  // namespace ckpt::bench
