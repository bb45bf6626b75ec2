// One manager with 100 node processes: at rest, and then under 64 programs that save as fast as they can.
#include <unistd.h>

#include <deque>
#include <sstream>
#include <thread>

#include "tests/bench/support/figures.h"
#include "tests/cluster/status/watched_cluster.h"

namespace ckpt::bench {
namespace {

using namespace std::chrono_literals;

constexpr unsigned nodes = 100;
constexpr unsigned writers = 64;

double number_after(const std::string& text, const std::string& label) {
    return std::stod(text.substr(text.find(label) + label.size()));
}

struct Reading {
    explicit Reading(const tests::WatchedCluster& cluster) {
        requests = number_after(cluster.fetch("/metrics").body, "\nckpt_requests_total ");
        time = base::now();
        const std::string process = fmt::format("/proc/{}/", cluster.pid("manager"));
        std::istringstream stat(base::read_file(process + "stat"));
        const tests::Words fields{std::istream_iterator<std::string>(stat), {}};
        cpu_seconds =
            (std::stod(fields.at(13)) + std::stod(fields.at(14))) / static_cast<double>(::sysconf(_SC_CLK_TCK));
        peak_mib = number_after(base::read_file(process + "status"), "VmHWM:") / 1024;
        descriptors = tests::files_in(process + "fd").size();
        catalog_kib = std::filesystem::file_size(cluster.folder("manager") / "data/catalog.db") / base::KiB;
    }

    double requests;
    base::Time time;
    double cpu_seconds;
    double peak_mib;
    std::size_t descriptors;
    std::size_t catalog_kib;  // without its write-ahead log, which SQLite holds to about 4 MiB
};

void watch(const char* name, const tests::WatchedCluster& cluster, base::Duration time) {
    const Reading before(cluster);
    std::this_thread::sleep_for(time);
    const Reading after(cluster);
    const double seconds = base::to_seconds(after.time - before.time);
    fmt::print("{:<22}{:>12.0f}{:>13.1f}%{:>10.0f} MiB{:>13}{:>10} KiB\n", name,
               (after.requests - before.requests) / seconds, 100 * (after.cpu_seconds - before.cpu_seconds) / seconds,
               after.peak_mib, after.descriptors, after.catalog_kib);
    std::fflush(stdout);
}

int run() {
    const tests::WatchedCluster cluster(nodes, {"--slots", "0"});
    fmt::print("{:<22}{:>12}{:>14}{:>14}{:>13}{:>14}\n", "", "requests/s", "of one core", "peak memory", "descriptors",
               "catalog");
    watch("at rest", cluster, 10s);

    std::deque<std::unique_ptr<tests::Command>> running;
    while (running.size() < writers) {
        const tests::Words command = {tests::built("tests/bin/steady_writer"), fmt::format("job-{}", running.size())};
        tests::await_output(*running.emplace_back(new tests::Command(cluster.spawn(command))), "ready");
    }
    const double seconds = seconds_of([&] {
        cluster.write("go", "");
        for (const char* name : {"saving, first half", "saving, second half"}) watch(name, cluster, 20s);
        cluster.remove("go");
    });

    std::vector<double> saves;
    for (const auto& writer : running) {
        const tests::Outcome outcome = writer->finish();
        if (outcome.status != 0) throw std::runtime_error("a writer failed: " + outcome.err);
        std::istringstream times(outcome.out.substr(outcome.out.find('\n')));
        saves.insert(saves.end(), std::istream_iterator<double>(times), {});
    }
    std::ranges::sort(saves);
    const std::size_t lost = tests::occurrences(cluster.read(cluster.folder("manager") / "log"), " is offline");
    fmt::print(
        "{} saves, {:.0f} a second; each took {:.2f} s, and the slowest {:.2f} s. {} nodes were taken for lost.\n",
        saves.size(), static_cast<double>(saves.size()) / seconds, median(saves), saves.back(), lost);
    return lost == 0 ? 0 : 1;
}

}  // namespace
}  // namespace ckpt::bench

int main() try { return ckpt::bench::run(); } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
