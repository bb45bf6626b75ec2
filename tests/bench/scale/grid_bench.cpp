// The manager's real work for a simulated grid: its CDRM, EM and SQLite run in full, and its sockets and syncs do not.
// Usage: grid_bench [NODES RANKS]
#include <fmt/core.h>
#include <malloc.h>

#include "common/base/units.h"
#include "tests/sim/world.h"

namespace ckpt::sim {
namespace {

double heap_mib() {
    const struct mallinfo2 heap = ::mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd) / base::MiB;
}

class Grid {
public:
    Grid(unsigned nodes, unsigned ranks) : world_(1, {.nodes = nodes}), plan_{"job", ranks, "ida:8+2", 100, 30s} {
        world_.audits_every_event = false;
        world_.inventory_period = 10min;
        fmt::print("\n{} nodes, and a job of {} ranks\n{:<26}{:>10}{:>11}{:>10}{:>10}{:>12}  most of it\n", nodes,
                   ranks, "", "tasks", "a second", "busy", "longest", "catalog");
    }

    void run() {
        phase("all nodes start", [&] { world_.run_for(5s); });
        phase("20 s at rest", [&] { world_.run_for(20s); });
        phase("the job starts", [&] {
            world_.submit(plan_);
            world_.run_for(5s);
        });
        for (const char* name : {"its first checkpoint", "its second", "its third"}) await_checkpoint(name);
        phase("a rank's node dies", [&] {
            world_.node(world_.manager.process().supervisor.record(plan_.name).ranks[0].node).kill();
            world_.run_for(10s);
        });
        await_checkpoint("the next checkpoint");
        phase("the manager restarts", [&] {
            world_.manager.kill();
            world_.manager.work("start", [&] { world_.start_manager(); });
            world_.run_for(5s);
        });
        world_.auditor.check();

        const double with_manager = heap_mib();
        world_.manager.kill();
        world_.run_for(0s);
        fmt::print("The manager's end frees {:.0f} MiB.\n", with_manager - heap_mib());
    }

private:
    // From just before the ranks save.
    void await_checkpoint(const char* name) {
        const std::uint64_t before = world_.auditor.acknowledgements;
        world_.run_for(20s);
        phase(name, [&] {
            if (!world_.run_until([&] { return world_.auditor.acknowledgements > before; }, 2min))
                throw Violation("no checkpoint came");
            world_.run_for(3s);
        });
    }

    void phase(const char* name, const Task& work) {
        world_.manager.costs.clear();
        const Time start = world_.scheduler.now();
        work();
        Manager::Cost all;
        std::multimap<Duration, std::string_view, std::greater<>> by_time;
        for (const auto& [what, cost] : world_.manager.costs) {
            all = {all.times + cost.times, all.total + cost.total, std::max(all.longest, cost.longest)};
            by_time.emplace(cost.total, what);
        }
        std::string largest;
        for (auto at = by_time.begin(); at != by_time.end() && at->first > all.total / 10; ++at)
            largest += fmt::format("  {} {:.2f} s", at->second, base::to_seconds(at->first));
        const double seconds = base::to_seconds(world_.scheduler.now() - start);
        fmt::print("{:<26}{:>10}{:>11.0f}{:>8.2f} s{:>7} ms{:>8.2f} MiB{}\n", name, all.times, all.times / seconds,
                   base::to_seconds(all.total), base::to_ms(all.longest),
                   static_cast<double>(world_.auditor.catalog_bytes()) / base::MiB, largest);
        std::fflush(stdout);
    }

    World world_;
    JobPlan plan_;
};

}  // namespace
}  // namespace ckpt::sim

int main(int argc, char** argv) try {
    using namespace ckpt;
    if (argc == 3) {
        sim::Grid(base::parse_count(argv[1], 10, 1'000'000), base::parse_count(argv[2], 1, 16384)).run();
        return 0;
    }
    sim::Grid(1000, 100).run();
    sim::Grid(10'000, 1000).run();
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
