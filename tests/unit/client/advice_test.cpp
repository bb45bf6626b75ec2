#include <gtest/gtest.h>

#include "client/advice/figures.h"

namespace ckpt::advice {
namespace {

Figures figures_for(unsigned ranks) {
    PlanOptions options{.size_bytes = 8'000'000'000, .at_once = 2};
    options.request.ranks = ranks;
    options.request.schemes = {"ida:8+2"};
    options.described.nodes = 20;
    const schemas::PlanSchemes::Reply plan = plan_for(options.described, options.request);
    return figures_of(plan.schemes.at(0), options, plan);
}

TEST(Figures, CountTheParityAndTheVersionsThatAreKept) {
    const Figures figures = figures_for(1);
    EXPECT_EQ(figures.can_lose, 2);
    EXPECT_EQ(figures.sent_bytes, 10'000'000'000);
    EXPECT_EQ(figures.stored_bytes, 2 * figures.sent_bytes);
    EXPECT_EQ(figures.loss_at_once, 0.0);
}

TEST(Figures, TimeASaveByTheSendersOrTheReceiversWhicheverAreFewer) {
    EXPECT_EQ(figures_for(1).save_time, std::chrono::seconds(100));
    EXPECT_EQ(figures_for(4).save_time, std::chrono::seconds(25));
    EXPECT_EQ(figures_for(16).save_time, std::chrono::seconds(10));
}

}  // namespace
}  // namespace ckpt::advice
