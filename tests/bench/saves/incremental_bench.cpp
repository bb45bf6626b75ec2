// 200 saves of 1 GiB, each after 1% of it has changed, as a region and as a file. Exits 1 if it misses a target.
#include <fcntl.h>

#include <ckpt/ckpt.hpp>
#include <random>
#include <set>
#include <thread>

#include "tests/bench/support/figures.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using base::GiB;
using base::MiB;

// What is on the nodes' disks, so that both ways of saving are measured alike.
class Ledger {
public:
    explicit Ledger(const tests::LocalCluster& cluster) : cluster_(cluster) {}

    // Returns the bytes of the files that have appeared since the last call.
    double update() {
        double added = stored_bytes = 0;
        for (int node = 0; node < 10; ++node) {
            for (const base::Path& file : cluster_.fragments(fmt::format("node-{}", node))) {
                std::error_code freed;
                const auto size = static_cast<double>(std::filesystem::file_size(file, freed));
                stored_bytes += freed ? 0 : size;
                added += !freed && seen_.insert(file).second ? size : 0;
            }
        }
        return added;
    }

    double stored_bytes = 0;

private:
    const tests::LocalCluster& cluster_;
    std::set<base::Path> seen_;
};

struct Subject {
    const char* name;
    std::function<void(std::uint64_t offset, const std::string& run)> change;
    std::function<void(const std::string& job)> save;
    std::function<void(const std::string& job)> restore;
};

// The ten runs of a save start anywhere, so they do not line up with blocks.
void measure(const tests::LocalCluster& cluster, const Subject& subject, Targets& targets) {
    Ledger ledger(cluster);
    std::mt19937_64 random(1);
    subject.save("job");
    const double full_bytes = ledger.update();
    std::vector<double> percents;
    for (int save = 0; save < 200; ++save) {
        for (int run = 0; run < 10; ++run) subject.change(random() % (GiB - MiB), tests::random_bytes(MiB, random()));
        subject.save("job");
        percents.push_back(100 * ledger.update() / full_bytes);
    }
    std::this_thread::sleep_for(std::chrono::seconds(3));  // the nodes delete with their next heartbeat
    ledger.update();

    const auto label = [&](const char* what) { return fmt::format("{}: {}", subject.name, what); };
    targets.at_most(label("sent by the second save, % of the first"), {percents[0]}, 3);
    targets.at_most(label("sent by each of 200, %"), percents, 3);
    targets.at_most(label("stored after 200, against one full checkpoint"), {ledger.stored_bytes / full_bytes}, 2.5);
    subject.save("whole");
    std::vector<double> ratios(5);
    for (double& ratio : ratios)
        ratio = seconds_of([&] { subject.restore("job"); }) / seconds_of([&] { subject.restore("whole"); });
    targets.at_most(label("restore after 200, against a full one's"), ratios, 1.5);
}

void measure_region(Targets& targets) {
    const tests::LocalCluster cluster(10);
    ::setenv("CKPT_CONFIG", (cluster / "cluster/client.toml").c_str(), 1);
    std::string region = tests::random_bytes(GiB);
    std::map<std::string, Context> contexts;
    const auto context_of = [&](const std::string& job) -> Context& {
        Context& context = contexts.try_emplace(job, "job=" + job).first->second;
        context.protect("region", region);
        return context;
    };
    const auto save = [&](const std::string& job) {
        context_of(job).save();
        context_of(job).wait();
    };
    measure(cluster,
            {"Region", [&](std::uint64_t offset, const std::string& run) { region.replace(offset, run.size(), run); },
             save, [&](const std::string& job) { context_of(job).restore(); }},
            targets);
}

// Every save is a new process.
void measure_file(Targets& targets) {
    const tests::LocalCluster cluster(10);
    const base::File file = base::File::open(cluster.write("file", tests::random_bytes(GiB)), O_WRONLY);
    measure(cluster,
            {"File", [&](std::uint64_t offset, const std::string& run) { file.write_at(offset, base::bytes_of(run)); },
             [&](const std::string& job) {
                 cluster.json({"put", job, "file"});
             },
             [&](const std::string& job) {
                 cluster.json({"get", job, "--to", "out"});
             }},
            targets);
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    ckpt::bench::Targets targets;
    ckpt::bench::measure_region(targets);
    ckpt::bench::measure_file(targets);
    return targets.all_met() ? 0 : 1;
}
