// A durable save of 512 MiB beside `dd` of as many bytes, and its restore with and without two nodes.
// Arguments: `insecure` or `curve` for one kind of cluster alone, and then the number of turns.
#include <fcntl.h>
#include <unistd.h>

#include <ckpt/ckpt.hpp>

#include "tests/bench/support/figures.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using base::MiB;

constexpr std::size_t region_bytes = 512 * MiB;
constexpr std::size_t stored_bytes = region_bytes / 8 * 10;
constexpr unsigned nodes = 10;
constexpr const char* options = "job=durable scheme=ida:8+2 every=never";

std::string node_name(unsigned node) {
    return fmt::format("node-{}", node);
}

class Trial {
public:
    explicit Trial(bool insecure) : cluster_(nodes, insecure ? tests::Words{"--insecure"} : tests::Words{}) {
        ::setenv("CKPT_CONFIG", (cluster_ / "cluster/client.toml").c_str(), 1);
        cluster_.reconfigure("manager", "[manager]\n", "[manager]\nkeep = 1\n");
        cluster_.write("input", tests::random_bytes(stored_bytes));
        context_.emplace(options);
        context_->protect("region", region_);
        save();
        fragments_of_one_ = cluster_.fragment_count();
    }

    // Its input is in the page cache, as the program's is in memory.
    double dd() {
        settle();
        const double seconds = seconds_of([&] {
            const tests::Outcome outcome =
                cluster_.spawn({"dd", "if=input", "of=output", "bs=1M", "conv=fdatasync"}).finish();
            if (outcome.status != 0) throw std::runtime_error(outcome.err);
        });
        cluster_.remove("output");
        return seconds;
    }

    // Every block changes, so every save is a full one.
    double save() {
        for (std::size_t at = 0; at < region_.size(); at += 4096) ++region_[at];
        settle();
        return seconds_of([&] {
            context_->save();
            context_->wait();
        });
    }

    // From the nodes' disks, not their page caches.
    double restore() {
        std::ranges::fill(restored_, 0);
        context_->protect("region", restored_);
        settle();
        for (unsigned node = 0; node < nodes; ++node) {
            for (const base::Path& fragment : cluster_.fragments(node_name(node)))
                ::posix_fadvise(base::File::open(fragment, O_RDONLY).descriptor(), 0, 0, POSIX_FADV_DONTNEED);
        }
        const double seconds = seconds_of([&] { context_->restore(); });
        if (restored_ != region_) throw std::logic_error("the restore gave other bytes");
        context_->protect("region", region_);
        return seconds;
    }

    // The two hold data, not parity, so every stripe has to be decoded.
    double restore_without_two() {
        for (unsigned node = 0; node < nodes; ++node) {
            const base::Path index = cluster_.fragments(node_name(node)).at(0).extension();
            if (index == ".0" || index == ".5") cluster_.kill(node_name(node));
        }
        const double seconds = restore();
        cluster_.up();
        return seconds;
    }

private:
    // So that no turn pays for deleting what the one before it replaced.
    void settle() const {
        if (fragments_of_one_ > 0)
            tests::await("the old version to go", [&] { return cluster_.fragment_count() == fragments_of_one_; });
        ::sync();
    }

    tests::LocalCluster cluster_;
    std::string region_ = tests::random_bytes(region_bytes);
    std::string restored_ = region_;
    std::optional<Context> context_;
    std::size_t fragments_of_one_ = 0;
};

void measure(bool insecure, int turns, Targets& targets) {
    Trial trial(insecure);
    std::vector<double> dd;
    std::vector<double> save;
    std::vector<double> healthy;
    std::vector<double> degraded;
    for (int turn = 0; turn < turns; ++turn) {
        dd.push_back(trial.dd());
        save.push_back(trial.save());
        healthy.push_back(trial.restore());
        degraded.push_back(trial.restore_without_two());
        fmt::print(stderr, "{:.3f} {:.3f} {:.3f} {:.3f}\n", dd.back(), save.back(), healthy.back(), degraded.back());
    }
    const auto over = [](std::vector<double> values, const std::vector<double>& baseline) {
        for (std::size_t i = 0; i < values.size(); ++i) values[i] /= baseline[i];
        return values;
    };
    fmt::print("{}: dd {:.2f} s, save {:.2f} s, restore {:.2f} s, without two nodes {:.2f} s\n",
               insecure ? "Insecure" : "CURVE", median(dd), median(save), median(healthy), median(degraded));
    targets.at_most("The save, against dd", over(save, dd), insecure ? 1.0 : 1.75);
    targets.at_most("A restore, against the save", over(healthy, save), 1.0);
    targets.at_most("Without two nodes, against a healthy restore", over(degraded, healthy), 1.2);
}

}  // namespace
}  // namespace ckpt::bench

int main(int argc, char** argv) {
    const std::string only = argc > 1 ? argv[1] : "";
    const int turns = argc > 2 ? std::stoi(argv[2]) : 9;
    ckpt::bench::Targets targets;
    if (only != "curve") ckpt::bench::measure(true, turns, targets);
    if (only != "insecure") ckpt::bench::measure(false, turns, targets);
    return targets.all_met() ? 0 : 1;
}
