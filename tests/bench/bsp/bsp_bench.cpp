// Supersteps between two ranks, over each kind of link, against MPI over TCP on loopback. Exits 1 if it misses a
// target.
#include <array>
#include <sstream>

#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using tests::Words;

constexpr unsigned rounds = 11;
constexpr double most_times_mpi = 1.5;
constexpr std::array works = {"An empty superstep, against MPI_Barrier",
                              "1 MiB each way by bsp_put, against MPI_Sendrecv",
                              "1 MiB each way by bsp_hpput, against MPI_Sendrecv"};

struct Contender {
    std::string name;
    const tests::Workplace& place;
    Words launcher;
    std::string links;  // as the timer reports them
    bool has_target = true;
    std::array<Samples, works.size()> seconds{};

    // One job, which times every work.
    double run(const char* library) {
        Words command = launcher;
        command.insert(command.end(), {tests::built("tests/bin/superstep_timer"), library});
        const tests::Outcome outcome = place.spawn(command).finish();
        std::istringstream printed(outcome.out);
        std::string used;
        printed >> used;
        for (Samples& samples : seconds) printed >> samples.emplace_back();
        if (outcome.status != 0 || !printed) throw std::runtime_error(name + ": " + outcome.out + outcome.err);
        if (used != links) throw std::logic_error(name + ": its ranks were linked by " + used);
        return seconds[0].back();
    }
};

// Otherwise as Open MPI likes it: each rank is bound to a core, and spins.
Words mpirun_over_tcp(const base::Path& scratch) {
    Words words = {"mpirun", "--allow-run-as-root", "-n", "2"};
    for (const auto& [name, value] : {std::pair{"pml", "ob1"},
                                      {"btl", "tcp,self"},
                                      {"btl_tcp_if_include", "lo"},
                                      {"oob_tcp_if_include", "lo"},
                                      {"orte_tmpdir_base", scratch.c_str()}}) {
        words.insert(words.end(), {"--mca", name, value});
    }
    return words;
}

Words ckpt_run(const std::string& links) {
    return {tests::built("bin/ckpt"), "run", "-n", "2", "--retries", "0", "--env", "CKPT_RANK_LINKS=" + links, "--"};
}

bool run_all() {
    const tests::LocalCluster secure(2);
    const tests::LocalCluster insecure(2, {"--insecure"});
    Contender mpi{"MPI: plain TCP", secure, mpirun_over_tcp(secure.path()), "tcp"};
    std::vector<Contender> ours = {{"insecure cluster: plain TCP", insecure, ckpt_run("tcp"), "tcp"},
                                   {"secure cluster: TCP with CURVE", secure, ckpt_run("tcp"), "tcp", false},
                                   {"secure cluster: Unix socket", secure, ckpt_run("auto"), "unix"},
                                   {"bsprun: Unix socket", secure, {tests::built("bin/bsprun"), "-n", "2"}, "unix"}};

    std::vector<Rival> rivals = {[&] { return mpi.run("mpi"); }};
    for (Contender& contender : ours) rivals.emplace_back([&contender] { return contender.run("bsp"); });
    run_in_turns(rivals, rounds);

    fmt::print(
        "Two ranks on this machine; medians and ranges of {} jobs. Plain TCP is the like-for-like row.\n"
        "TCP links ranks on different machines, and is forced here with CKPT_RANK_LINKS=tcp.\n",
        rounds);
    Targets targets;
    for (std::size_t work = 0; work < works.size(); ++work) {
        const auto describe = [&](const Contender& contender) {
            return fmt::format("{:<31} {} us", contender.name,
                               median_and_range(scaled(contender.seconds[work], 1e6), work == 0 ? 1 : 0));
        };
        fmt::print("\n{}\n{}\n", works[work], describe(mpi));
        for (const Contender& contender : ours) {
            const Samples times_mpi = ratios(contender.seconds[work], mpi.seconds[work]);
            if (contender.has_target) {
                targets.at_most(describe(contender), times_mpi, most_times_mpi);
            } else {
                fmt::print("{:<58}    {}  no target: MPI does not encrypt\n", describe(contender),
                           median_and_range(times_mpi));
            }
        }
    }
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    return ckpt::bench::run_all() ? 0 : 1;
}
