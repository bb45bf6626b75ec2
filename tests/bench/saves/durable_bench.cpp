// A durable save of 512 MiB beside `dd` of as many bytes, and its restore with and without two nodes.
// Arguments: `insecure` or `curve` for one kind of cluster alone, and then the number of turns.
#include <fcntl.h>
#include <unistd.h>

#include <ckpt/ckpt.hpp>

#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"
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
        const base::ProcessSpec dd{
            .program = base::find_program("dd"),
            .arguments = {"dd", "if=input", "of=output", "bs=1M", "conv=fdatasync", "status=none"},
            .folder = cluster_.path()};
        const double seconds = seconds_of([&] {
            if (base::ChildProcess(dd).wait().shell_code() != 0) throw std::runtime_error("dd failed");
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
        settle();
        const auto is_to_go = [](const base::Path& file) {
            return file.extension() == ".0" || file.extension() == ".5";
        };
        unsigned killed = 0;
        for (unsigned node = 0; node < nodes; ++node) {
            if (!std::ranges::all_of(cluster_.fragments(node_name(node)), is_to_go)) continue;
            cluster_.kill(node_name(node));
            ++killed;
        }
        if (killed != 2) throw std::logic_error("the segments do not share one placement");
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
    const std::vector<Samples> seconds =
        run_in_turns({[&] { return trial.dd(); }, [&] { return trial.save(); }, [&] { return trial.restore(); },
                      [&] { return trial.restore_without_two(); }},
                     turns, 1);
    const Samples& dd = seconds[0];
    const Samples& save = seconds[1];
    const Samples& healthy = seconds[2];
    const Samples& degraded = seconds[3];
    fmt::print("{}, in seconds\n  dd {}\n  save {}\n  restore {}\n  without two nodes {}\n",
               insecure ? "Insecure" : "CURVE", median_and_range(dd), median_and_range(save), median_and_range(healthy),
               median_and_range(degraded));
    targets.at_most("The save, against dd", ratios(save, dd), insecure ? 1.0 : 1.75);
    targets.at_most("A restore, against the save", ratios(healthy, save), 1.0);
    targets.at_most("Without two nodes, against a healthy restore", ratios(degraded, healthy), 1.2);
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
