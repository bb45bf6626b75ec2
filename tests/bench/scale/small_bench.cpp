// A 4 KiB checkpoint until it is committed, against the least that the disk needs for ten files and a commit.
// Exits 1 if it misses its target.
#include <fcntl.h>

#include <barrier>
#include <ckpt/ckpt.hpp>
#include <thread>

#include "common/base/os/database.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"
#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::bench {
namespace {

using namespace std::chrono_literals;

constexpr unsigned nodes = 10;
constexpr std::size_t state_bytes = 4 * base::KiB;

// Ten threads each create a durable file in a folder of their own, and then SQLite commits one row.
class BareCommit {
public:
    BareCommit() : database_(scratch_ / "bare.db", migrations) {
        // A log that is still growing takes longer to sync than the catalog's, which is being reused.
        database_.run("INSERT INTO commits VALUES (0, zeroblob(8000000))");
        for (unsigned i = 0; i < nodes; ++i) {
            base::make_private_folder(scratch_ / std::to_string(i));
            threads_.emplace_back([this, i] { create_files_in(scratch_ / std::to_string(i)); });
        }
    }
    ~BareCommit() {
        ending_ = true;
        start_.arrive_and_wait();
    }

    void run() {
        ++version_;
        start_.arrive_and_wait();
        end_.arrive_and_wait();
        database_.run("INSERT INTO commits VALUES (?, NULL)", {version_});
    }

private:
    static constexpr std::array migrations = {"CREATE TABLE commits (version INTEGER PRIMARY KEY, ballast BLOB)"};

    void create_files_in(const base::Path& folder) {
        for (start_.arrive_and_wait(); !ending_; start_.arrive_and_wait()) {
            const base::File file = base::File::open(folder / std::to_string(version_), O_WRONLY | O_CREAT | O_EXCL);
            file.write(base::bytes_of(content_));
            file.sync();
            base::sync_folder(folder);
            static_cast<void>(end_.arrive());
        }
    }

    const tests::ScratchFolder scratch_;
    const std::string content_ = tests::random_bytes(state_bytes);
    base::Database database_;
    std::uint64_t version_ = 0;
    bool ending_ = false;
    std::barrier<> start_{nodes + 1};
    std::barrier<> end_{nodes + 1};
    std::vector<std::jthread> threads_;
};

class Saver {
public:
    explicit Saver(const std::string& options) : context_(options) { context_.protect("state", state_); }

    void save() {
        state_.replace(0, 20, fmt::format("{:20}", ++saves_));
        context_.save();
        context_.wait();
    }

    void check_restore() {
        const std::string saved = state_;
        std::ranges::fill(state_, '\0');
        context_.restore();
        if (state_ != saved) throw std::runtime_error("the restored state is not the one that was saved");
    }

private:
    std::string state_ = tests::random_bytes(state_bytes);
    Context context_;
    std::uint64_t saves_ = 0;
};

// As in a program that computes between its checkpoints. So nothing that follows a commit slows the baseline down.
Rival after_a_pause(std::function<void()> work) {
    return [work = std::move(work)] {
        std::this_thread::sleep_for(10ms);
        return seconds_of(work);
    };
}

// The mean time, when the work is repeated for that long without a pause.
double back_to_back(base::Duration length, const std::function<void()>& work) {
    const base::Time start = base::now();
    int times = 0;
    for (; base::now() < start + length; ++times) work();
    return base::to_seconds(base::now() - start) / times;
}

// Single times have a long tail, so the spread is shown between the medians of five stretches of the run.
Samples medians_of_fifths(const Samples& samples) {
    const auto fifth = std::ssize(samples) / 5;
    Samples medians;
    for (auto at = samples.begin(); medians.size() < 5; at += fifth) medians.push_back(median({at, at + fifth}));
    return medians;
}

void print_ms(std::string_view name, const Samples& seconds) {
    fmt::print("{:<58} {} ms\n", name, median_and_range(scaled(seconds, 1000)));
}

bool run_all() {
    const tests::LocalCluster cluster(nodes);
    ::setenv("CKPT_CONFIG", (cluster / "cluster/client.toml").c_str(), 1);
    BareCommit bare;
    Saver coded("job=coded scheme=ida:8+2");
    Saver automatic("job=auto scheme=auto");
    const auto commit_bare = [&] { bare.run(); };
    const auto save_coded = [&] { coded.save(); };
    // The warm-up lasts until the nodes delete old versions, and the catalog's log has its full size.
    std::vector<Samples> paced = run_in_turns(
        {after_a_pause(commit_bare), after_a_pause(save_coded), after_a_pause([&] { automatic.save(); })}, 150, 30);
    std::ranges::transform(paced, paced.begin(), medians_of_fifths);

    Samples bare_streams;
    Samples coded_streams;
    for (int turn = 0; turn < 3; ++turn) {
        tests::await("old versions to be deleted", [&] { return cluster.fragment_count() <= 4 * nodes; });
        bare_streams.push_back(back_to_back(200ms, commit_bare));
        coded_streams.push_back(back_to_back(1200ms, save_coded));  // the nodes delete once a second
    }
    coded.check_restore();
    automatic.check_restore();

    print_ms("Ten synced files and one SQLite commit", paced[0]);
    print_ms("A 4 KiB checkpoint with ida:8+2", paced[1]);
    print_ms("The same with auto, which chose " + cluster.newest("auto")["scheme"].text(), paced[2]);
    print_ms("Back to back: the files and the commit", bare_streams);
    print_ms("Back to back: ida:8+2, with all that follows its commit", coded_streams);
    fmt::print("{:<58} {}\n", "That, against its baseline", median_and_range(ratios(coded_streams, bare_streams)));
    Targets targets;
    targets.at_most("ida:8+2 until committed, against its baseline", ratios(paced[1], paced[0]), 3);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    return ckpt::bench::run_all() ? 0 : 1;
}
