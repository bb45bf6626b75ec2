#include <gtest/gtest.h>

#include "adr/owner_limits.h"

namespace ckpt::adr {
namespace {

using namespace std::chrono_literals;

TEST(Throttle, SpacesTransfersByTheirSizeAndSavesNothingUp) {
    Throttle throttle;
    const base::Time start{1h};
    EXPECT_EQ(throttle.book(2000, 1000, start), 0s);
    EXPECT_EQ(throttle.book(1000, 1000, start), 2s);
    EXPECT_EQ(throttle.book(1000, 1000, start, 2s), std::nullopt);
    EXPECT_EQ(throttle.book(1000, 1000, start + 1s), 2s);
    EXPECT_EQ(throttle.book(1000, 1000, start + 1h), 0s);
    EXPECT_EQ(throttle.book(1000, 1000, start + 1h), 1s);
}

TEST(Throttle, ABusyNodeKeepsToTheLowerOfItsTwoRates) {
    EXPECT_EQ((OwnerLimits{{0, 50}, ""}.bytes_per_second()), 0);
    EXPECT_EQ((OwnerLimits{{0, 50}, "paused"}.bytes_per_second()), 50);
    EXPECT_EQ((OwnerLimits{{20, 50}, "paused"}.bytes_per_second()), 20);
}

}  // namespace
}  // namespace ckpt::adr
