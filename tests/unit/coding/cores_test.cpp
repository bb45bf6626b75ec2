#include "common/coding/cores.h"

#include <gtest/gtest.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <list>
#include <thread>

#include "common/coding/batch/elastic_pool.h"
#include "common/coding/self_test.h"
#include "tests/support/command.h"
#include "tests/support/errors.h"
#include "tests/unit/coding/thread_count.h"

namespace ckpt::coding {
namespace {

using tests::eventually;
using tests::fails_with;

TEST(Cores, TheLeastQuotaOfAGroupAndThoseAboveItCounts) {
    const unsigned unlimited = usable_cores("/nonexistent");
    const tests::ScratchFolder root;
    root.write("proc/self/cgroup", "0::/jobs/one/step\n");
    root.write("sys/fs/cgroup/jobs/one/step/cpu.max", "max 100000\n");
    root.write("sys/fs/cgroup/jobs/one/cpu.max", "200000 100000\n");
    EXPECT_EQ(usable_cores(root.path()), std::min(unlimited, 2U));
    for (const char* quota : {"190000 100000\n", "5000 100000\n"}) {
        root.write("sys/fs/cgroup/jobs/cpu.max", quota);
        EXPECT_EQ(usable_cores(root.path()), 1);
    }
    root.write("sys/fs/cgroup/jobs/cpu.max", "100000 0\n");
    EXPECT_EQ(usable_cores(root.path()), std::min(unlimited, 2U));
}

TEST(Cores, AQuotaOfVersionOneCountsAlsoWhereAContainerSeesOnlyItsOwnGroup) {
    const tests::ScratchFolder root;
    root.write("proc/self/cgroup", "nonsense\n3:cpuset:/\n2:cpu,cpuacct:/docker/abc\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    EXPECT_EQ(usable_cores(root.path()), usable_cores("/nonexistent"));
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "100000\n");
    EXPECT_EQ(usable_cores(root.path()), 1);
}

TEST(Cores, AThreadBoundToOneCoreGetsNoHelp) {
    std::thread([] {
        cpu_set_t mask{};
        CPU_SET(::sched_getcpu(), &mask);
        ASSERT_EQ(::sched_setaffinity(0, sizeof mask, &mask), 0);
        EXPECT_EQ(usable_cores(), 1);
        EXPECT_EQ(ElasticPool().available(8), 1);
    }).join();
}

TEST(Cores, NoneIsSpareWhereTheKernelDoesNotCountRunningThreads) {
    const tests::ScratchFolder root;
    const auto spare_with = [&](const char* loadavg) {
        root.write("proc/loadavg", loadavg);
        return watch_spare_cores(8, root.path())();
    };
    EXPECT_EQ(watch_spare_cores(8, root.path())(), 0);
    EXPECT_EQ(spare_with("9.52 0.58 0.59 3/247 24636\n"), 5);
    EXPECT_EQ(spare_with("0.00 0.00 0.00 11/247 24636\n"), -3);
    EXPECT_EQ(spare_with("0.00 0.00 0.00 0/0 0\n"), 0);
    EXPECT_EQ(spare_with("busy"), 0);
}

// A rank that keeps a pool busy until it is killed. It says when it has done some work, and how many threads it has.
class BusyRank {
public:
    BusyRank(unsigned cores, const base::File& start) {
        base::Pipe pipe = base::make_pipe();
        pid_ = ::fork();
        if (pid_ < 0) base::fail_errno("start", "a rank");
        if (pid_ == 0) work(cores, start, pipe.write_end);
        report_ = std::move(pipe.read_end);
    }
    BusyRank(const BusyRank&) = delete;
    ~BusyRank() {
        ::kill(pid_, SIGKILL);
        ::waitpid(pid_, nullptr, 0);
    }

    unsigned threads() const {
        std::byte count{};
        report_.read({&count, 1});
        return std::to_integer<unsigned>(count);
    }

private:
    // It never sleeps, not even before the start: like a rank that computes, it always wants a core.
    [[noreturn]] static void work(unsigned cores, const base::File& start, const base::File& report) {
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        for (pollfd started{start.descriptor(), POLLIN, 0}; ::poll(&started, 1, 0) <= 0;) ::sched_yield();
        ElasticPool pool(watch_spare_cores(cores));
        for (int turn = 0; turn < 100; ++turn) pool.run({Stage(16, [] {})}, 8);
        report.write(base::view_of_value(static_cast<std::byte>(threads_in_process())));
        while (true) ::sched_yield();
    }

    pid_t pid_;
    base::File report_;
};

// The machine is said to have more cores than it does, so that some are spare even while other tests run.
TEST(Cores, AsManyProcessesAsCoresStartNoThreadsAndLeaveNoClaimWhenKilled) {
    const unsigned cores = 24 + 2 * std::thread::hardware_concurrency();
    ElasticPool pool(watch_spare_cores(cores));
    {
        const base::Pipe start = base::make_pipe();
        std::list<BusyRank> ranks;
        while (ranks.size() < cores) ranks.emplace_back(cores, start.read_end);
        start.write_end.write(base::bytes_of("go"));
        for (const BusyRank& rank : ranks) EXPECT_EQ(rank.threads(), 1);
        EXPECT_EQ(pool.available(8), 1);
    }
    EXPECT_TRUE(eventually([&] { return pool.available(4) == 4; }));
    const base::Pipe start = base::make_pipe();
    start.write_end.write(base::bytes_of("go"));
    EXPECT_TRUE(eventually([&] { return BusyRank(cores, start.read_end).threads() > 1; }));
}

TEST(Threads, TheLimitIsAWholeNumberFromOne) {
    EXPECT_EQ(parse_most_threads(""), 8);
    EXPECT_EQ(parse_most_threads(" 1 "), 1);
    EXPECT_EQ(parse_most_threads("256"), 256);
    for (const std::string text : {"0", "-1", "257", "2.5", "4x", "many", "99999999999999999999"}) {
        EXPECT_THAT(
            [&] { parse_most_threads(text); },
            fails_with(base::Code::invalid, "CKPT_THREADS is '" + text + "': use a whole number from 1 to 256"));
    }
}

// A process settles on its limit once, so this needs fresh ones.
TEST(Threads, TheEnvironmentSetsTheLimitAndTheSelfTestReportsABadOne) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto report = [](const char* variable) {
        setenv("CKPT_THREADS", variable, 1);
        try {
            self_test();
            std::cerr << "passed, ";
            std::cerr << "at most " << most_threads();
        } catch (const base::Error& error) {
            std::cerr << error.what();
        }
        std::exit(0);
    };
    EXPECT_EXIT(report("3"), testing::ExitedWithCode(0), "passed, at most 3");
    EXPECT_EXIT(report("all"), testing::ExitedWithCode(0), "^CKPT_THREADS is 'all'");
}

}  // namespace
}  // namespace ckpt::coding
