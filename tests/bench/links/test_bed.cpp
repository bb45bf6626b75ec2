#include "tests/bench/links/test_bed.h"

#include <algorithm>
#include <csignal>
#include <ctime>
#include <set>
#include <sstream>

#include "common/base/error.h"

namespace ckpt::bench {
namespace {

using tests::Words;

constexpr std::chrono::minutes longest_run(20);

std::string worker_program() {
    return tests::built("tests/bin/bed_worker");
}

// Ranks keep this process's user, so that they can reach the build folder.
Words node_settings(const Hosts& hosts) {
    Words settings(hosts.clients, "slots = 1\nrank_ids = 'none'\nquota = 1\n");
    settings.insert(settings.end(), hosts.peers, "slots = 1\nrank_ids = 'none'\n");
    settings.insert(settings.end(), hosts.stores, "");
    return settings;
}

// A warning can mean a narrowed scheme or a lost node, so it is passed on.
std::string output_of(tests::Command& command) {
    if (!tests::eventually([&] { return command.has_ended(); }, longest_run)) command.send_signal(SIGKILL);
    const tests::Outcome outcome = command.finish();
    if (outcome.status != 0)
        base::fail(base::Code::failed, "a program ended with status {}: {}", outcome.status, outcome.err);
    std::istringstream lines(outcome.err);
    for (std::string line; std::getline(lines, line);) {
        if (line.find("warning") != std::string::npos) fmt::print(stderr, "    {}\n", line);
    }
    return outcome.out;
}

Timings parse_timings(const std::string& output, int workers) {
    struct Line {
        double began = 0, returned = 0, ended = 0, cpu = 0;
    };
    std::map<std::string, std::vector<Line>> steps;
    std::istringstream words(output);
    std::string name;
    for (Line line; words >> name >> line.began >> line.returned >> line.ended >> line.cpu;)
        steps[name].push_back(line);

    Timings timings;
    for (const auto& [step, lines] : steps) {
        if (std::ssize(lines) != workers) base::fail(base::Code::failed, "not {} workers in:\n{}", workers, output);
        const double began = std::ranges::min(lines, {}, &Line::began).began;
        Timing& timing = timings[step];
        for (const Line& line : lines) {
            timing.seconds = std::max(timing.seconds, line.ended - began);
            timing.mean_seconds += (line.ended - began) / workers;
            timing.blocked_seconds = std::max(timing.blocked_seconds, line.returned - line.began);
            timing.cpu_seconds += line.cpu / workers;
        }
    }
    return timings;
}

}  // namespace

// TCP is Debian's default whatever this machine's is, and carries nothing over from one connection to the next.
TestBed::TestBed(const Hosts& hosts) : hosts_(hosts), cluster_(node_settings(hosts), "keep = 1000\n") {
    shape_all(hosts.mbit_per_second);
    for (int host = 1; host <= last_host(); ++host) {
        cluster_.shell(host,
                       "ip route change $(ip route show dev eth0) dev eth0 congctl cubic; "
                       "echo 1 > /proc/sys/net/ipv4/tcp_no_metrics_save");
    }
}

void TestBed::shape_all(double mbit_per_second) const {
    for (int host = 1; host <= last_host(); ++host) shape(host, mbit_per_second);
}

double TestBed::stream_rate(int from, int to, std::uint64_t bytes) const {
    tests::Command sink(cluster_.on(to, {worker_program(), "sink"}));
    tests::await_output(sink, "listening");
    tests::Command source(
        cluster_.on(from, {worker_program(), "stream", tests::NetworkCluster::address(to), std::to_string(bytes)}));
    return static_cast<double>(bytes) / parse_timings(output_of(source), 1).at("stream").seconds;
}

Words TestBed::worker_command(const Work& work, const std::string& options, int seed, int workers) const {
    Words command = {worker_program(), "incremental=false " + options, std::to_string(work.bytes)};
    command.insert(command.end(), {std::to_string(seed), folder_ / "gate", std::to_string(workers)});
    command.insert(command.end(), work.steps.begin(), work.steps.end());
    return command;
}

Timings TestBed::run_apart(const Work& work, int workers) const {
    folder_.write("gate", "");
    std::deque<tests::Command> running;
    for (int host = 1; host <= workers; ++host) {
        const std::string options = fmt::format("job={}-{} {}", work.job, host, work.options);
        running.emplace_back(cluster_.as_user(host, worker_command(work, options, host, workers)));
    }
    // The others would wait at the gate for one that has failed, so the first to end is heard first.
    const auto first_ended = [&] { return std::ranges::find_if(running, &tests::Command::has_ended); };
    if (!tests::eventually([&] { return first_ended() != running.end(); }, longest_run)) {
        base::fail(base::Code::failed, "the workers hang: {}", running.front().err());
    }
    tests::Command& first = *first_ended();
    std::string output = output_of(first);
    for (tests::Command& worker : running) output += &worker == &first ? "" : output_of(worker);
    return parse_timings(output, workers);
}

Timings TestBed::run_together(const Work& work) const {
    folder_.write("gate", "");
    const int ranks = hosts_.clients + hosts_.peers;
    return parse_timings(run_job(work.job, worker_command(work, work.options, 0, ranks)), ranks);
}

// Behind env, the program is not shipped, so the nodes store nothing but checkpoints.
std::string TestBed::run_job(const std::string& job, const Words& program) const {
    const std::string ranks = std::to_string(hosts_.clients + hosts_.peers);
    Words command = {tests::built("bin/ckpt"), "run", "--job", job, "--retries=0", "-n", ranks, "--", "/usr/bin/env"};
    command.insert(command.end(), program.begin(), program.end());
    tests::Command run(cluster_.as_user(0, command), {.folder = folder_.path()});
    return output_of(run);
}

tests::Json TestBed::json(Words arguments) const {
    arguments.insert(arguments.begin(), {tests::built("bin/ckpt"), "--json"});
    tests::Command command(cluster_.as_user(0, arguments));
    return tests::Json::parse(output_of(command));
}

std::size_t TestBed::checkpoints(const std::string& job) const {
    return std::ranges::count_if(json({"ls"}).elements(),
                                 [&](const tests::Json& each) { return each["job"].text() == job; });
}

void TestBed::clear() const {
    std::set<std::string> jobs;
    for (const tests::Json& checkpoint : json({"ls"}).elements()) jobs.insert(checkpoint["job"].text());
    for (const std::string& job : jobs) json({"rm", job});
    tests::await("the nodes to delete their fragments", [&] { return stored_bytes() == 0; });
}

std::vector<base::Path> TestBed::fragments(int host) const {
    return tests::files_in(cluster_.data_folder(host) / "fragments");
}

std::uint64_t TestBed::stored_bytes() const {
    std::uint64_t sum = 0;
    for (int host = 1; host <= last_host(); ++host) {
        for (const base::Path& file : fragments(host)) {
            std::error_code gone;
            const std::uint64_t bytes = std::filesystem::file_size(file, gone);
            if (!gone) sum += bytes;
        }
    }
    return sum;
}

int TestBed::holder_of_first_fragment() const {
    std::pair newest(std::filesystem::file_time_type::min(), 0);
    for (int host = 1; host <= last_host(); ++host) {
        for (const base::Path& file : fragments(host)) {
            if (file.extension() != ".0") continue;
            std::error_code gone;
            newest = std::max(newest, {std::filesystem::last_write_time(file, gone), host});
        }
    }
    if (newest.second == 0) base::fail(base::Code::failed, "no node has a first fragment");
    return newest.second;
}

double TestBed::daemon_cpu_seconds() const {
    double sum = 0;
    for (int host = 0; host <= last_host(); ++host) {
        clockid_t clock = 0;
        timespec time{};
        if (::clock_getcpuclockid(cluster_.pid(host), &clock) != 0 || ::clock_gettime(clock, &time) != 0) {
            base::fail(base::Code::failed, "the daemon on host {} has gone:\n{}", host, cluster_.log(host));
        }
        sum += static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
    }
    return sum;
}

}  // namespace ckpt::bench
