// What ranks tell each other, among themselves and with a rank of release 0.1.0.
#include "tests/support/errors.h"
#include "tests/unit/memory/simulated_team.h"

namespace ckpt::team {
namespace {

const schemas::SaveIntent leaving{true, false, true, "leaving node-1: 0 users", 4096};

TEST(TeamMessages, ArriveWholeOnEveryRank) {
    memory::Network network;
    memory::on_ranks(network, 3, [](Team& team) {
        team.greet("open", [] {});
        EXPECT_FALSE(team.has_rank_of_first_release());
        const auto own = [&] { return team.rank() == 1 ? leaving : schemas::SaveIntent{}; };
        EXPECT_EQ(team.gather<schemas::SaveIntent>("save", own), (std::vector<schemas::SaveIntent>{{}, leaving, {}}));
        EXPECT_EQ(team.broadcast<schemas::ChosenVersion>("open", [] { return schemas::ChosenVersion{0}; }).version, 0);

        std::optional<schemas::OutlinesWanted> wish;
        EXPECT_FALSE(team.first_of<schemas::OutlinesWanted>("restore", [&] { return wish; }));
        if (team.rank() == 2) wish.emplace();
        EXPECT_TRUE(team.first_of<schemas::OutlinesWanted>("restore", [&] { return wish; }));
    });
}

TEST(TeamMessages, GiveWayToTheErrorOfRankZeroOnEveryRank) {
    memory::Network network;
    memory::on_ranks(network, 2, [](Team& team) {
        const auto refuse = []() -> schemas::ChosenVersion { base::fail(base::Code::denied, "wrong key"); };
        EXPECT_THAT([&] { team.broadcast<schemas::ChosenVersion>("open", refuse); },
                    tests::fails_with(base::Code::denied, "rank 0: wrong key"));
    });
}

// Rank 0 plays that release: it sends this text, and must be sent the same.
template <typename Message>
void expect_text_with_first_release(const Message& message, const std::string& text) {
    memory::Network network;
    memory::on_ranks(network, 2, [&](Team& team) {
        if (team.rank() == 0) {
            team.run_on_all("open", [] {});
            EXPECT_EQ(team.share("call", [&] { return text; }).at(1), text);
        } else {
            team.greet("open", [] {});
            EXPECT_EQ(team.gather<Message>("call", [&] { return message; }).at(0), message) << text;
        }
    });
}

TEST(TeamMessages, AreTheTextOfTheFirstReleaseWhileOneOfItsRanksTakesPart) {
    expect_text_with_first_release(schemas::DiskCadence{.automatic = true}, "-1");
    expect_text_with_first_release(schemas::DiskCadence{.nanoseconds = 5'000'000'000}, "5000000000");
    expect_text_with_first_release(schemas::MemoryCadence{0, 12}, "0 12");
    expect_text_with_first_release(schemas::ChosenVersion{41}, "41");
    expect_text_with_first_release(schemas::RestoreIntent{true, 23}, "123");
    expect_text_with_first_release(schemas::OutlinesWanted{}, "yes");
    expect_text_with_first_release(schemas::StepBallot{.votes = 5, .stride = 4096}, "65541");
    expect_text_with_first_release(schemas::SaveIntent{true, false, true, "leaving node-1"}, "101leaving node-1");
    expect_text_with_first_release(schemas::PathsCopied{}, "");
}

}  // namespace
}  // namespace ckpt::team
