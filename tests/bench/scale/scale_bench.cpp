// Ten times the bytes, the files or the stored checkpoints, in time and in memory. Exits 1 if it misses a target.
// An argument picks one part: bytes, files or checkpoints.
#include <fcntl.h>

#include <ckpt/ckpt.hpp>

#include "common/base/digest.h"
#include "tests/bench/scale/growth.h"

namespace ckpt::bench {
namespace {

namespace fs = std::filesystem;
using base::KiB;
using base::MiB;

void require(bool condition, const std::string& otherwise) {
    if (!condition) throw std::runtime_error(otherwise);
}

// A mebibyte at a time, since this process's memory would count as that of the commands it starts.
void write_large_file(const base::Path& path, std::size_t size_bytes) {
    const base::File file = base::File::open(path, O_WRONLY | O_CREAT);
    for (std::size_t at = 0; at < size_bytes; at += MiB)
        file.write(base::bytes_of(tests::random_bytes(std::min<std::size_t>(MiB, size_bytes - at), at + 1)));
    file.sync();
}

base::Digest digest_of_file(const base::Path& path) {
    const base::File file = base::File::open(path, O_RDONLY);
    std::vector<std::byte> chunk(MiB);
    std::vector<base::Digest> digests;
    while (const std::size_t count = file.read(chunk))
        digests.push_back(base::digest_of(std::span(chunk).first(count)));
    return base::digest_of_list(digests);
}

// Returns once the nodes have deleted it.
void remove_job(const MeasuredCluster& cluster) {
    cluster.cost_of({"rm", "job"});
    tests::await("the fragments to be deleted", [&] {
        for (unsigned i = 0; i < MeasuredCluster::nodes; ++i) {
            if (!fs::is_empty(cluster.folder(fmt::format("node-{}", i)) / "data/fragments")) return false;
        }
        return true;
    });
}

// Stores the file "large", and restores it.
std::pair<Cost, Cost> put_and_get_large(const MeasuredCluster& cluster) {
    const Cost put = cluster.cost_of({"put", "job", "large", "--scheme", "ida:8+2"});
    const Cost get = cluster.cost_of({"get", "job", "--to", "restored"});
    require(digest_of_file(cluster / "restored/large") == digest_of_file(cluster / "large"), "the file has changed");
    cluster.remove("restored");
    remove_job(cluster);
    return {put, get};
}

// The smaller size fills every buffer already.
void grow_bytes(Targets& targets) {
    Growth growth("MiB", 128);
    growth.in_turns(1, [](const MeasuredCluster& cluster) { write_large_file(cluster / "large", cluster.size * MiB); });
    growth.in_turns(3, [&](const MeasuredCluster& cluster) {
        const auto [put, get] = put_and_get_large(cluster);
        growth.note("put", cluster, put);
        growth.note("get", cluster, get);
    });
    growth.note_daemons();
    growth.report(targets);
    // Half a segment. The list of blocks grows, and so does the chance that every queue is full at once.
    for (const std::string name : {"put", "get", "the largest node", "the manager"})
        targets.at_most("Extra MiB of memory: " + name, growth.extra_mib(name), 16);
}

void grow_files(Targets& targets) {
    constexpr std::size_t file_bytes = KiB;
    const auto name_of = [](std::size_t i) { return fmt::format("tree/{}/file-{}", i % 100, i); };
    Growth growth("files", 10'000);
    growth.in_turns(1, [&](const MeasuredCluster& cluster) {
        for (std::size_t i = 0; i < cluster.size; ++i)
            cluster.write(name_of(i), tests::random_bytes(file_bytes, i + 1));
        base::sync_file_system(cluster.path());
    });
    int restores = 0;  // each to a new folder: deleting many files slows ext4's next creations down for minutes
    growth.in_turns(3, [&](const MeasuredCluster& cluster) {
        const base::Path target = fmt::format("restored-{}", ++restores);
        growth.note("put", cluster, cluster.cost_of({"put", "job", "tree", "--scheme", "ida:8+2"}));
        growth.note("put again, unchanged", cluster, cluster.cost_of({"put", "job", "tree", "--scheme", "ida:8+2"}));
        growth.note("get", cluster, cluster.cost_of({"get", "job", "--to", target}));
        for (std::size_t i = 0; i < cluster.size; ++i)
            require(cluster.read(target / name_of(i)) == cluster.read(name_of(i)), name_of(i) + " has changed");
        remove_job(cluster);
    });
    // What the files take beyond this is for their manifest, and not for buffers.
    growth.in_turns(1, [&](const MeasuredCluster& cluster) {
        write_large_file(cluster / "large", cluster.size * file_bytes);
        const auto [put, get] = put_and_get_large(cluster);
        growth.note_memory("put of as many bytes in one file", cluster, put.peak_mib);
        growth.note_memory("get of that file", cluster, get.peak_mib);
    });
    growth.note_daemons();
    growth.report(targets);
}

// In fifths, so that the two clusters can take turns. The later ones meet a fuller catalog.
void make_checkpoints(Growth& growth) {
    std::string state = tests::random_bytes(4 * KiB);
    growth.in_turns(5, [&](const MeasuredCluster& cluster) {
        ::setenv("CKPT_CONFIG", (cluster / "cluster/client.toml").c_str(), 1);
        Context context("job=job scheme=ida:8+2 sync=true");
        context.protect("state", state);
        growth.note_time("making a fifth of them", cluster, seconds_of([&] {
                             for (std::size_t i = 0; i < cluster.size / 5; ++i, ++state[0]) context.save();
                         }));
    });
}

// From the daemon's start until the newest checkpoint has been restored, which waits for the nodes' inventories.
double restart_seconds(const MeasuredCluster& cluster, const std::string& daemon) {
    cluster.kill(daemon);
    return cluster.cost_of({"cluster", "up", "cluster"}).seconds +
           cluster.cost_of({"get", "job", "--to", "restored"}).seconds;
}

void grow_checkpoints(Targets& targets) {
    Growth growth("checkpoints", 200);
    growth.in_turns(1, [](const MeasuredCluster& cluster) {
        cluster.reconfigure("manager", "[manager]\n", "[manager]\nkeep = 1000000\n");
        cluster.write("small", tests::random_bytes(4 * KiB));
    });
    make_checkpoints(growth);
    growth.in_turns(5, [&](const MeasuredCluster& cluster) {
        growth.note("ls", cluster, cluster.cost_of({"ls"}));
        require(tests::occurrences(cluster.read("out"), "ida:8+2") == cluster.size, "ls does not list them all");
        growth.note("status", cluster, cluster.cost_of({"status"}));
        growth.note("put", cluster, cluster.cost_of({"--json", "put", "job", "small", "--scheme", "ida:8+2"}));
        const std::string version = std::to_string(tests::Json::parse(cluster.read("out"))["version"].number());
        growth.note("get", cluster, cluster.cost_of({"get", "job", "--to", "restored"}));
        require(cluster.read("restored/small") == cluster.read("small"), "the file has changed");
        growth.note("rm of one", cluster, cluster.cost_of({"rm", "job", "--version", version}));
    });
    growth.note_daemons();
    growth.in_turns(1, [](const MeasuredCluster& cluster) { cluster.cost_of({"put", "job", "small"}); });
    growth.in_turns(3, [&](const MeasuredCluster& cluster) {
        growth.note_time("a node's restart", cluster, restart_seconds(cluster, "node-0"));
    });
    growth.in_turns(3, [&](const MeasuredCluster& cluster) {
        growth.note_time("the manager's restart", cluster, restart_seconds(cluster, "manager"));
    });
    // A restarted manager deletes nothing until its readers have had time to come back.
    growth.in_turns(1, [](const MeasuredCluster& cluster) {
        const std::size_t before = cluster.fragments("node-0").size();
        cluster.cost_of({"rm", "job", "--version", "1"});
        tests::await("a version to be deleted", [&] { return cluster.fragments("node-0").size() < before; });
    });
    growth.in_turns(1, [&](const MeasuredCluster& cluster) {
        growth.note_time("rm of all, until deleted", cluster, seconds_of([&] { remove_job(cluster); }));
    });
    growth.report(targets);
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    using namespace ckpt::bench;
    // The files come last, since deleting them slows the file system down.
    const std::vector<std::pair<std::string_view, void (*)(Targets&)>> parts = {
        {"bytes", grow_bytes}, {"checkpoints", grow_checkpoints}, {"files", grow_files}};
    Targets targets;
    bool is_known = false;
    for (const auto& [name, run] : parts) {
        if (argc > 2 || (argc == 2 && name != argv[1])) continue;
        is_known = true;
        run(targets);
    }
    if (is_known) return targets.all_met() ? 0 : 1;
    fmt::print(stderr, "Usage: scale_bench [bytes|checkpoints|files]\n");
    return 2;
}
