// The program of `./dev chaos`: rounds of faults under running jobs, on real processes in network namespaces.
// Usage: chaos TIME [SEED]. The seed picks the faults, but their timing is the machine's, so a run does not replay.
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <thread>

#include "common/base/result.h"
#include "common/base/units.h"
#include "tests/chaos/faults.h"
#include "tests/chaos/workloads.h"

namespace ckpt::chaos {
namespace {

using namespace std::chrono_literals;

class Run {
public:
    explicit Run(Site& site) : site_(site), archive_(site) {
        const unsigned first = site.draw(schemes.size());
        for (unsigned i = 0; i < 3; ++i) solvers_.emplace_back(site, i + 2, schemes[(first + i) % schemes.size()]);
    }

    void until(base::Time end) {
        do {
            round();
        } while (base::now() < end);
        await("the last jobs to end", [&] { return !tend_solvers(false); });
        archive_.start_put();
        archive_.finish_put();
        archive_.check(true);
    }

    std::uint64_t faults = 0;

private:
    bool tend_solvers(bool again) {
        return std::ranges::count_if(solvers_, [&](Solver& solver) { return solver.tend(again); }) > 0;
    }

    static void await(const std::string& what, const std::function<bool()>& condition) {
        for (const base::Time limit = base::now() + 3min; !condition(); std::this_thread::sleep_for(200ms)) {
            if (base::now() > limit) throw std::runtime_error("gave up waiting for " + what);
        }
    }

    void pause(unsigned most_ms) {
        tend_solvers(true);
        std::this_thread::sleep_for(site_.draw(most_ms) * 1ms);
    }

    void note(const Fault& fault, const std::string& where = "") {
        if (fault.name.empty()) return;
        ++faults;
        ++site_.counts["fault: " + fault.name];
        site_.say(fault.name + where);
    }

    // Reads while as many nodes are impaired as the schemes survive, and lets the cluster heal before the next.
    void round() {
        pause(1000);
        archive_.start_put();
        std::vector<Fault> struck;
        const int first = static_cast<int>(site_.draw(Site::nodes));
        const int second = (first + 1 + static_cast<int>(site_.draw(Site::nodes - 1))) % Site::nodes;
        for (const int host : {first + 1, second + 1}) {
            std::this_thread::sleep_for(site_.draw(150) * 1ms);
            note(struck.emplace_back(strike_node(site_, host)), fmt::format(": node-{}", host));
        }
        if (site_.draw(2) == 0) note(kill_a_rank(site_));
        archive_.check(false);
        pause(3000);
        if (site_.draw(2) == 0) {
            const Fault fault = strike_manager(site_);
            note(fault);
            std::this_thread::sleep_for(site_.draw(2500) * 1ms);
            fault.end();
        }
        pause(2000);
        for (const Fault& fault : struck) fault.end();
        archive_.finish_put();
        await("the damage to be noticed",
              [&] { return std::ranges::all_of(struck, [](auto& f) { return f.is_noticed(); }); });
        // Twice, since a node reports damage with its next heartbeat.
        await("the cluster to heal", [&] { return tend_solvers(true) && site_.is_whole(); });
        std::this_thread::sleep_for(1200ms);
        await("the cluster to heal", [&] { return tend_solvers(true) && site_.is_whole(); });
    }

    Site& site_;
    Archive archive_;
    std::deque<Solver> solvers_;
};

int run(base::Duration time, std::uint64_t seed) {
    Site site(seed);
    site.say(fmt::format("seed {}", seed));
    try {
        Run run(site);
        run.until(base::now() + time);
        for (const auto& [what, count] : site.counts) fmt::print("{:>8}  {}\n", count, what);
        site.say(fmt::format("{} faults: no acknowledged checkpoint was lost, and no result was wrong", run.faults));
        return 0;
    } catch (const std::exception& error) {
        for (int host = Site::nodes; host >= 0; --host) {
            const std::string log = site.cluster.log(host);
            fmt::print("--- the end of host {}'s log\n{}", host,
                       log.substr(log.size() - std::min<std::size_t>(log.size(), 20'000)));
        }
        site.say(fmt::format("FAILED: {}", error.what()));
        return 1;
    }
}

}  // namespace
}  // namespace ckpt::chaos

int main(int argc, char** argv) try {
    using namespace ckpt;
    if (argc < 2 || argc > 3) base::fail(base::Code::invalid, "give a time, such as 30m, and optionally a seed");
    const base::Duration time = base::parse_duration(argv[1]);
    const std::uint64_t seed = argc == 3 ? base::parse_count(argv[2], 0, INT64_MAX) : std::random_device()();
    if (const std::string obstacle = tests::Network::obstacle(); !obstacle.empty()) {
        fmt::print(stderr, "chaos: {}\n", obstacle);
        return 77;
    }
    return chaos::run(time, seed);
} catch (const std::exception& error) {
    fmt::print(stderr, "chaos: {}\n", error.what());
    return 2;
}
