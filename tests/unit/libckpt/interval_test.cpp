#include "libckpt/context/interval.h"

#include <gtest/gtest.h>

#include <cmath>

namespace ckpt::context {
namespace {

using namespace std::chrono_literals;

// The expected time for each second of work, when failures come at random.
double slowdown(double interval, double save, double mean) {
    return mean * std::expm1((interval + save) / mean) / interval;
}

TEST(Interval, LosesLessTimeThanItsNeighbours) {
    for (const double mean : {600.0, 7200.0, 86400.0}) {
        const double best = base::to_seconds(best_interval({30s, 1s, mean}));
        EXPECT_LT(slowdown(best, 30, mean), slowdown(best * 1.02, 30, mean));
        EXPECT_LT(slowdown(best, 30, mean), slowdown(best * 0.98, 30, mean));
    }
}

TEST(Interval, StaysWithinItsBoundsAndLeavesASaveTimeToFinish) {
    EXPECT_EQ(best_interval({1us, 1ms, 600}), 10s);
    EXPECT_EQ(best_interval({10min, 1s, 1e9}), 1h);
    EXPECT_EQ(best_interval({1ms, 5min, 600}), 10min);
}

}  // namespace
}  // namespace ckpt::context
