#include "common/coding/batch/elastic_pool.h"

#include <gtest/gtest.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "tests/support/command.h"
#include "tests/support/errors.h"
#include "tests/unit/coding/thread_count.h"

namespace ckpt::coding {
namespace {

using tests::eventually;
using tests::fails_with;

int plenty() {
    return 64;
}

// Tasks that can end only if so many threads are at them at once.
bool gets_together(
    ElasticPool& pool, unsigned threads, const std::function<void()>& then = [] {}) {
    std::atomic<unsigned> arrived = 0;
    std::atomic<unsigned> met = 0;
    const auto meet = [&] {
        ++arrived;
        met += eventually([&] { return arrived == threads; }) ? 1 : 0;
        then();
    };
    pool.run({Stage(threads, meet)}, threads);
    return met == threads;
}

TEST(ElasticPool, StartsThreadsOnlyWhenNeededKeepsThemAndEndsThemWithItself) {
    const auto before = threads_in_process();
    {
        ElasticPool pool(plenty);
        EXPECT_TRUE(gets_together(pool, 1));
        EXPECT_LE(threads_in_process(), before);
        for (int turn = 0; turn < 3; ++turn) EXPECT_TRUE(gets_together(pool, 4));
        pool.run({Stage(100, [] {})}, 4);
        EXPECT_LE(threads_in_process(), before + 3);
    }
    EXPECT_TRUE(eventually([&] { return threads_in_process() <= before; }));
}

TEST(ElasticPool, RunsEachTaskOnceAndAStageOnlyAfterTheOneBefore) {
    ElasticPool pool(plenty);
    for (unsigned turn = 0; turn < 300; ++turn) {
        std::atomic<unsigned> first = 0;
        std::atomic<unsigned> second = 0;
        const auto slowly = [&] {
            std::this_thread::sleep_for(std::chrono::microseconds(turn % 3 * 50));
            ++first;
        };
        pool.run({Stage(5, slowly), {}, Stage(7, [&] { second += first == 5 ? 1 : 100; })}, 4);
        ASSERT_EQ(second, 7);
    }
}

TEST(ElasticPool, WithNoCoreToSpareTheCallerDoesItAll) {
    const auto before = threads_in_process();
    for (const int spare : {0, -5}) {
        ElasticPool pool([spare] { return spare; });
        unsigned done = 0;
        pool.run({Stage(50, [&] { ++done; })}, 8);
        EXPECT_EQ(done, 50);
        EXPECT_EQ(pool.available(8), 1);
        EXPECT_LE(threads_in_process(), before);
    }
}

TEST(ElasticPool, TheCallerDoesNotWaitForAHelperThatIsStuckBeforeItsFirstTask) {
    const auto caller = std::this_thread::get_id();
    std::atomic<bool> is_stuck = false;
    std::atomic<bool> has_returned = false;
    ElasticPool pool([&] {
        if (std::this_thread::get_id() == caller) return 1;
        is_stuck = true;
        EXPECT_TRUE(eventually([&] { return has_returned.load(); }));
        return 1;
    });
    pool.run({Stage(5, [&] { EXPECT_TRUE(eventually([&] { return is_stuck.load(); })); })}, 2);
    has_returned = true;
}

TEST(ElasticPool, AHelperJoinsWhenACoreFallsIdleAndLeavesWhenTheMachineFillsUp) {
    const auto caller = std::this_thread::get_id();
    std::atomic<int> spare = 0;
    std::atomic<bool> helped = false;
    std::atomic<bool> told_to_leave = false;
    std::atomic<bool> helped_after_that = false;
    ElasticPool pool([&] {
        const int cores = spare;
        if (cores < 0 && std::this_thread::get_id() != caller) told_to_leave = true;
        return cores;
    });
    // Tasks take time until all has happened, since the machine is looked at only now and then.
    const auto task = [&] {
        if (std::this_thread::get_id() != caller) {
            helped = true;
            helped_after_that = told_to_leave.load();
            spare = -2;
        } else if (int idle = 0; !helped) {
            spare.compare_exchange_strong(idle, 1);
        }
        if (!told_to_leave) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    };
    pool.run({Stage(30'000, task)}, 2);
    EXPECT_TRUE(helped);
    EXPECT_TRUE(told_to_leave);
    EXPECT_FALSE(helped_after_that);
}

TEST(ElasticPool, WhatAHelperThrowsReachesTheCallerAndTheCrewGoesOn) {
    ElasticPool pool(plenty);
    const auto fail_elsewhere = [caller = std::this_thread::get_id()] {
        if (std::this_thread::get_id() != caller) base::fail(base::Code::no_space, "out of room");
    };
    EXPECT_THAT([&] { gets_together(pool, 2, fail_elsewhere); }, fails_with(base::Code::no_space, "out of room"));
    EXPECT_TRUE(gets_together(pool, 2));
}

TEST(ElasticPool, HelpersHaveTheirOwnersPriority) {
    std::atomic<unsigned> batch_threads = 0;
    std::thread([&] {
        // SCHED_BATCH is inherited as SCHED_IDLE is, but does not starve on a loaded machine.
        const sched_param none{};
        ASSERT_EQ(::sched_setscheduler(0, SCHED_BATCH, &none), 0);
        ElasticPool pool(plenty);
        gets_together(pool, 3, [&] { batch_threads += ::sched_getscheduler(0) == SCHED_BATCH ? 1 : 0; });
    }).join();
    EXPECT_EQ(batch_threads, 3);
}

TEST(ElasticPool, TheChildOfAForkCanUseItDropItOrExit) {
    auto pool = std::make_unique<ElasticPool>(plenty);
    ASSERT_TRUE(gets_together(*pool, 3));
    const auto succeeds_in_child = [](const std::function<bool()>& body) {
        std::fflush(nullptr);
        const pid_t child = ::fork();
        if (child == 0) std::exit(body() ? 0 : 1);
        int status = -1;
        return ::waitpid(child, &status, 0) == child && status == 0;
    };
    EXPECT_TRUE(succeeds_in_child([&] { return gets_together(*pool, 3); }));
    EXPECT_TRUE(succeeds_in_child([&] {
        pool.reset();
        return threads_in_process() == 1;
    }));
    EXPECT_TRUE(gets_together(*pool, 3));
}

}  // namespace
}  // namespace ckpt::coding
