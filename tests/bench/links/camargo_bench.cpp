// Camargo et al.'s overhead experiment: nine ranks on 100 Mbit/s links, with six ways to store their checkpoints.
// Exits 1 if it misses a target.
//
// part: single checkpoints, or whole runs of matmul. mb: a rank's checkpoint. rounds: of single checkpoints, but a case
// other than 8+2 is not repeated once it has taken `budget`. pairs: of whole runs, each with `checkpoints` that are
// `every` apart.
#include <cmath>

#include "tests/bench/links/experiment.h"
#include "tests/bench/links/test_bed.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/plot.h"

namespace ckpt::bench {
namespace {

constexpr int ranks = 9;
constexpr double fast_ethernet_mbit = 100;

// The paper's table 1.
struct PaperSize {
    const char* megabytes;
    double interval_seconds;
};
constexpr PaperSize paper_sizes[] = {{"7.3", 54.8}, {"29.2", 303.1}, {"116.6", 616.1}};

struct Scenario {
    const char* name;
    const TestBed& bed;
    const char* scheme;  // null: the checkpoint is made, and not stored
};

// The last three are shares of the interval, in percent, for one rank and its ninth of the daemons.
struct Costs {
    Samples seconds{};
    Samples blocked{};
    Samples rank_cpu{};
    Samples all_cpu{};
    double stored_per_byte = 0;
    double spent_seconds = 0;
};

void add_checkpoint(Costs& costs, const Scenario& scenario, const PaperSize& size) {
    const auto bytes = static_cast<std::uint64_t>(std::stod(size.megabytes) * 1e6);
    const Work work = scenario.scheme != nullptr ? Work{{"save"}, bytes, fmt::format("scheme={}", scenario.scheme)}
                                                 : Work{{"copy"}, bytes};
    const std::uint64_t stored_before = scenario.bed.stored_bytes();
    const double cpu_before = scenario.bed.daemon_cpu_seconds();
    const Timing timing = scenario.bed.run_together(work).at(work.steps[0]);
    const double daemon_cpu = (scenario.bed.daemon_cpu_seconds() - cpu_before) / ranks;

    const double percent = 100 / size.interval_seconds;
    costs.seconds.push_back(timing.seconds);
    costs.blocked.push_back(percent * timing.blocked_seconds);
    costs.rank_cpu.push_back(percent * timing.cpu_seconds);
    costs.all_cpu.push_back(percent * (timing.cpu_seconds + daemon_cpu));
    costs.stored_per_byte = static_cast<double>(scenario.bed.stored_bytes() - stored_before) / (ranks * bytes);
    costs.spent_seconds += timing.seconds;
}

std::vector<Costs> time_scenarios(const std::vector<Scenario>& scenarios, const PaperSize& size,
                                  const Arguments& arguments) {
    std::vector<Costs> costs(scenarios.size());
    std::vector<Rival> rivals;
    for (std::size_t i = 0; i < scenarios.size(); ++i) {
        rivals.emplace_back([&, i] {
            const bool has_target = std::string_view(scenarios[i].name) == "8+2";
            if (has_target || costs[i].spent_seconds <= arguments.seconds("budget"))
                add_checkpoint(costs[i], scenarios[i], size);
            return costs[i].spent_seconds;
        });
    }
    run_in_turns(rivals, arguments.count("rounds"));
    return costs;
}

void measure_checkpoints(const TestBed& ten_nodes, const Arguments& arguments, Targets& targets) {
    const TestBed central({.clients = ranks, .stores = 1, .mbit_per_second = fast_ethernet_mbit});
    const TestBed nine_nodes({.peers = ranks, .mbit_per_second = fast_ethernet_mbit});
    std::vector<Scenario> scenarios;
    for (const Scenario& scenario :
         {Scenario{"none", ten_nodes, nullptr}, Scenario{"central", central, "replica:1"},
          Scenario{"replication", nine_nodes, "replica:2"}, Scenario{"parity", ten_nodes, "parity:9"},
          Scenario{"9+1", ten_nodes, "ida:9+1"}, Scenario{"8+2", ten_nodes, "ida:8+2"}}) {
        if (arguments.picks("storage", scenario.name)) scenarios.push_back(scenario);
    }
    BarChart committed{"Until committed", {"Seconds", Scale::log}};
    for (const Scenario& scenario : scenarios) committed.series.push_back({scenario.name});
    BarChart blocked{"Blocked", {"% of the interval"}, {}, committed.series};
    BarChart cpu{"CPU time of a rank and its node", {"% of the interval"}, {}, committed.series};

    for (const PaperSize& size : paper_sizes) {
        if (!arguments.picks("mb", size.megabytes)) continue;
        const std::vector<Costs> costs = time_scenarios(scenarios, size, arguments);
        for (BarChart* chart : {&committed, &blocked, &cpu})
            chart->groups.push_back(fmt::format("{} MB", size.megabytes));
        constexpr const char* row = "{:13}{:<7}{:<8.4}{:26}{:25}{:25}{}\n";
        fmt::print("{} MB a rank, every {} s\n", size.megabytes, size.interval_seconds);
        fmt::print(row, "Storage", "Saves", "Size", "Until committed, s", "Blocked, %", "Rank's CPU, %",
                   "With the daemons', %");
        for (std::size_t i = 0; i < costs.size(); ++i) {
            const Costs& each = costs[i];
            fmt::print(row, scenarios[i].name, each.seconds.size(), fmt::format("{:.2f}", each.stored_per_byte),
                       median_and_range(each.seconds), median_and_range(each.blocked, 3),
                       median_and_range(each.rank_cpu, 3), median_and_range(each.all_cpu, 3));
            committed.series[i].values.push_back(each.seconds);
            blocked.series[i].values.push_back(each.blocked);
            cpu.series[i].values.push_back(each.all_cpu);
        }
        if (!arguments.picks("storage", "8+2")) continue;
        targets.at_most("8+2: blocked, % of the interval", costs.back().blocked, 1);
        targets.at_most("8+2: CPU time with the daemons', % of the interval", costs.back().all_cpu, 1);
    }
    write_plot("camargo", {committed, blocked, cpu}, 3);
}

// A rank's bands of three such matrices are the smallest size. Returns the seconds; matmul checks its own result.
double run_matmul(const TestBed& bed, const std::string& job, const std::string& every, long rounds) {
    return seconds_of([&] {
        bed.run_job(job, {"CKPT_SCHEME=ida:8+2", "CKPT_INCREMENTAL=false", "CKPT_EVERY=" + every,
                          tests::built("examples/matmul"), "1656", std::to_string(rounds)});
    });
}

// The runs are too few and too noisy for a target of their own: they show whether the shares above leave much out.
void measure_whole_runs(const TestBed& bed, const Arguments& arguments) {
    const double interval_seconds = arguments.seconds("every");
    const double round_seconds = (run_matmul(bed, "pace", "never", 3) - run_matmul(bed, "pace", "never", 1)) / 2;
    if (round_seconds <= 0) throw std::runtime_error("the machine is too unsteady to plan the runs' length");
    constexpr double seconds_after_last_save = 3;
    const long rounds = std::lround(
        std::ceil((arguments.count("checkpoints") * interval_seconds + seconds_after_last_save) / round_seconds));

    Samples checkpoints;
    const auto with_storage = [&] {
        const std::string job = fmt::format("run{}", checkpoints.size());
        const double seconds = run_matmul(bed, job, fmt::format("{}ms", std::lround(1000 * interval_seconds)), rounds);
        checkpoints.push_back(bed.checkpoints(job));
        if (checkpoints.back() == 0) throw std::runtime_error("a run ended before its first checkpoint");
        return seconds;
    };
    const std::vector<Samples> seconds = run_in_turns(
        {[&] { return run_matmul(bed, "none", "never", rounds); }, with_storage}, arguments.count("pairs"));

    Samples added_seconds;
    for (std::size_t pair = 0; pair < checkpoints.size(); ++pair) {
        added_seconds.push_back((seconds[1][pair] - seconds[0][pair]) / checkpoints[pair]);
    }
    const double percent = 100 / paper_sizes[0].interval_seconds;
    const auto extremes = std::ranges::minmax(seconds[0]);
    fmt::print("Whole runs of matmul, {} rounds, with {} checkpoints {} s apart\n", rounds,
               median_and_range(checkpoints, 0), interval_seconds);
    fmt::print("  No storage {} s, 8+2 {} s\n", median_and_range(seconds[0]), median_and_range(seconds[1]));
    fmt::print("  A checkpoint adds {} s, or {}% of the paper's interval\n", median_and_range(added_seconds),
               median_and_range(scaled(added_seconds, percent)));
    fmt::print("  Noise: on that scale, the runs with no storage differ by {:.2f}%\n",
               percent * (extremes.max - extremes.min) / median(checkpoints));
    const double typical = median(seconds[0]);
    write_plot("camargo-runs",
               {BarChart{"Whole runs, 7.3 MB a rank",
                         {"% of the median with no storage"},
                         {"none", "8+2"},
                         {{"Run time", {scaled(seconds[0], 100 / typical), scaled(seconds[1], 100 / typical)}}}}},
               1);
}

// As in the paper, the ranks' own nodes store the fragments, with one more for the tenth.
bool measure_overhead(const Arguments& arguments) {
    const TestBed ten_nodes({.peers = ranks, .stores = 1, .mbit_per_second = fast_ethernet_mbit});
    Targets targets;
    if (arguments.picks("part", "checkpoints")) measure_checkpoints(ten_nodes, arguments, targets);
    if (arguments.picks("part", "runs")) measure_whole_runs(ten_nodes, arguments);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    return ckpt::bench::run_experiment(argc, argv,
                                       {{"part", "checkpoints,runs"},
                                        {"mb", "7.3,29.2,116.6"},
                                        {"storage", "none,central,replication,parity,9+1,8+2"},
                                        {"rounds", "3"},
                                        {"budget", "8s"},
                                        {"pairs", "3"},
                                        {"checkpoints", "1"},
                                        {"every", "54.8s"}},
                                       ckpt::bench::measure_overhead);
}
