// Arslan's experiments: threaded coding of 8+4 and 52+8, by threads, by buffer size and by concurrent files.
// An argument of "threads", "buffers" or "files" runs that part alone.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "tests/bench/coding/file_processes.h"
#include "tests/bench/coding/sweep.h"
#include "tests/bench/support/figures.h"

namespace ckpt::bench {
namespace {

using base::MiB;
using coding::Split;

constexpr unsigned rounds = 5;
constexpr unsigned buffer_rounds = 3;
constexpr std::size_t file_bytes = 128 * MiB;
constexpr std::size_t concurrent_file_bytes = 64 * MiB;  // half the paper's, to keep the run under a minute
constexpr std::size_t buffer_bytes = 5'000'000;
constexpr coding::Scheme narrow{coding::CodeId::ida, 8, 4};
constexpr coding::Scheme wide{coding::CodeId::ida, 52, 8};

struct Lines {
    std::vector<Series> series;
    std::vector<Method> methods;

    // One with the default kernel, and one with the paper's.
    void add(std::string_view name, Split split, unsigned threads, bool heeds_load = false) {
        for (const coding::Kernel* kernel : {&coding::active_kernel(), &coding::choose_kernel("jerasure")}) {
            series.push_back({fmt::format("{}, {}", kernel->name, name)});
            methods.push_back({kernel, split, threads, heeds_load});
        }
    }
};

// The paper's two ways, which have one thread and one for each parity row, and ours.
Lines rival_methods(const coding::Scheme& scheme) {
    Lines lines;
    lines.add("one thread", Split::stripes, 1);
    lines.add("a thread a row", Split::rows, scheme.parity);
    lines.add("stripes on idle cores", Split::stripes, coding::most_threads(), /*heeds_load=*/true);
    return lines;
}

std::string title_of(Task task, const coding::Scheme& scheme) {
    return fmt::format("{} {}+{}", name_of(task), scheme.data, scheme.parity);
}

double rate_of(const CodedFile& file, Task task, const Method& method) {
    coding::Coder coder(method.options());
    return file.size_gb() / file.seconds_for(task, coder, *coding::make_code(file.scheme(), *method.kernel), 1);
}

void by_threads() {
    Lines lines;
    lines.add("by stripe", Split::stripes, 1);
    lines.add("by row", Split::rows, 1);
    const CodedFile files[]{{narrow, file_bytes, buffer_bytes}, {wide, file_bytes, buffer_bytes}};
    std::vector<Chart> charts;
    for (const Task task : {Task::encode, Task::decode, Task::rebuild}) {
        for (const CodedFile& file : files) {
            const LineChart chart{title_of(task, file.scheme()),
                                  {"Threads", Scale::log},
                                  {"GB/s", Scale::log},
                                  {1, 2, 4, 8},
                                  lines.series};
            charts.emplace_back(sweep(chart, rounds, [&](std::size_t line, double threads) {
                Method method = lines.methods[line];
                method.threads = static_cast<unsigned>(threads);
                return rate_of(file, task, method);
            }));
        }
    }
    write_plot("arslan-threads", charts);
}

void by_buffer_size() {
    const Lines lines = rival_methods(narrow);
    const std::vector<double> sizes_mib{0.5, 2, 8, 32};
    std::map<double, CodedFile> files;
    for (const double size : sizes_mib) files.try_emplace(size, narrow, file_bytes, size * MiB);
    std::vector<Chart> charts;
    for (const Task task : {Task::encode, Task::decode}) {
        const LineChart chart{
            title_of(task, narrow), {"Buffer, MiB", Scale::log}, {"GB/s", Scale::log}, sizes_mib, lines.series};
        charts.emplace_back(sweep(chart, buffer_rounds, [&](std::size_t line, double size) {
            return rate_of(files.at(size), task, lines.methods[line]);
        }));
    }
    write_plot("arslan-buffers", charts);
}

void by_concurrent_files() {
    const std::vector<double> counts{1, 2, 4, 8};
    std::vector<Chart> charts;
    std::map<double, Samples> helped_percent;
    for (const coding::Scheme& scheme : {narrow, wide}) {
        const Lines lines = rival_methods(scheme);
        const FileProcesses processes(8, [&] { return CodedFile(scheme, concurrent_file_bytes, buffer_bytes); });
        for (const Task task : {Task::encode, Task::decode}) {
            const LineChart chart{title_of(task, scheme),
                                  {"Concurrent files", Scale::log},
                                  {"GB/s in all", Scale::log},
                                  counts,
                                  lines.series};
            charts.emplace_back(sweep(chart, rounds, [&](std::size_t line, double count) {
                const auto outcome = processes.run(static_cast<unsigned>(count), task, lines.methods[line]);
                if (lines.methods[line].heeds_load) helped_percent[count].push_back(100 * outcome.helpers_share);
                return count * concurrent_file_bytes / 1e9 / outcome.seconds;
            }));
        }
    }
    fmt::print("\nWith stripes on idle cores, the helper threads' share of the CPU time, in %\n");
    for (const auto& [count, percent] : helped_percent)
        fmt::print("  {} at once: {}\n", count, median_and_range(percent, 1));
    write_plot("arslan-files", charts);
}

void run(std::string_view part) {
    if (!part.empty() && part != "threads" && part != "buffers" && part != "files") {
        base::fail(base::Code::invalid, "there is no part '{}': use threads, buffers or files", part);
    }
    fmt::print(
        "Coding from memory on {} cores, by the wall clock. Rates count data, not parity.\n"
        "A rebuild also hashes what it makes.\n",
        coding::usable_cores());
    if (part.empty() || part == "threads") by_threads();
    if (part.empty() || part == "buffers") by_buffer_size();
    if (part.empty() || part == "files") by_concurrent_files();
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    try {
        ckpt::bench::run(argc > 1 ? argv[1] : "");
        return 0;
    } catch (const std::exception& error) {
        fmt::print(stderr, "arslan_bench: {}\n", error.what());
        return 2;
    }
}
