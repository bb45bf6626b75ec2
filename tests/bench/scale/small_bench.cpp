// A 4 KiB checkpoint until it is committed, against the least that the disk needs for ten files and a commit.
// Exits 1 if it misses its target.
#include <fcntl.h>

#include <barrier>
#include <ckpt/ckpt.hpp>
#include <numeric>
#include <thread>

#include "common/base/database.h"
#include "tests/bench/support/figures.h"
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
        database_.run("INSERT INTO commits VALUES (?)", {version_});
    }

private:
    static constexpr std::array migrations = {"CREATE TABLE commits (version INTEGER PRIMARY KEY)"};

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

// By turn, in milliseconds.
struct Times {
    std::vector<double> medians{};
    std::vector<double> means{};

    void add_turn(base::Duration length, const std::function<void()>& work) {
        std::vector<double> times;
        for (const base::Time end = base::now() + length; base::now() < end;) times.push_back(1000 * seconds_of(work));
        medians.push_back(median(times));
        means.push_back(std::reduce(times.begin(), times.end()) / static_cast<double>(times.size()));
    }

    void print(std::string_view name) const {
        fmt::print("{:<44} {:5.2f} ms ({:.2f} to {:.2f}), mean {:.2f}\n", name, median(medians),
                   std::ranges::min(medians), std::ranges::max(medians), median(means));
    }
};

std::vector<double> ratios(std::vector<double> times, const std::vector<double>& baseline) {
    std::ranges::transform(times, baseline, times.begin(), std::divides());
    return times;
}

bool run_all() {
    const tests::LocalCluster cluster(nodes);
    ::setenv("CKPT_CONFIG", (cluster / "cluster/client.toml").c_str(), 1);
    BareCommit bare;
    Saver coded("job=coded scheme=ida:8+2");
    Saver automatic("job=auto scheme=auto");
    // Until each job has as many versions as are kept, and the catalog's log has its full size.
    for (int save = 0; save < 30; ++save) coded.save(), automatic.save();
    const auto await_deletions = [&] {
        tests::await("old versions to be deleted", [&] { return cluster.fragment_count() <= 4 * nodes; });
    };

    Times bare_times;
    Times coded_times;
    Times automatic_times;
    for (int turn = 0; turn < 5; ++turn) {
        await_deletions();  // or they would slow the baseline down
        bare_times.add_turn(300ms, [&] { bare.run(); });
        // The nodes delete once a second, so the saves that count start when that is under way.
        automatic_times.add_turn(700ms, [&] { automatic.save(); });
        coded_times.add_turn(1s, [&] { coded.save(); });
    }
    coded.check_restore();
    automatic.check_restore();

    bare_times.print("Ten synced files and one SQLite commit");
    coded_times.print("A 4 KiB checkpoint with ida:8+2");
    automatic_times.print(fmt::format("The same with auto, which chose {}", cluster.newest("auto")["scheme"].text()));
    Targets targets;
    targets.at_most("ida:8+2 against that baseline", ratios(coded_times.medians, bare_times.medians), 3);
    return targets.all_met();
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    return ckpt::bench::run_all() ? 0 : 1;
}
