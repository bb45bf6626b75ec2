#include <random>

#include "cdrm/config/chance.h"
#include "cdrm/placement/auto_choice.h"
#include "tests/support/errors.h"
#include "tests/unit/cdrm/made_up_history.h"
#include "tests/unit/cdrm/monte_carlo.h"

namespace ckpt::cdrm {
namespace {

using schemas::NodeState;
using tests::agrees;
using tests::DiceCluster;

TEST(Reliability, KeepsItsDigitsForATinyLoss) {
    const MadeUpNodes cluster(4);
    EXPECT_NEAR(chance_of_loss({{cluster.list}, 250}, 3, uniform_forecast(1e-5), {}) / 250e-20, 1, 1e-6);
    EXPECT_EQ(chance_of_loss({{cluster.list}}, 3, uniform_forecast(1), {}), 1);
    EXPECT_EQ(chance_of_loss({{cluster.list}}, 0, uniform_forecast(0), {}), 0);
    // Of the 15 pairs among six nodes, three are a group.
    EXPECT_NEAR(chance_of_loss_at_once(6, 2, 3, 2, 1), 3.0 / 15, 1e-12);
    EXPECT_NEAR(chance_of_loss_at_once(6, 6, 3, 2, 1), 1, 1e-12);
}

TEST(Reliability, AgreesWithDiceOnUnequalNodesInRacksInRoomsBehindSwitches) {
    MadeUpNodes cluster(13);
    Forecast forecast{.scenarios = {{1, {0}}}};
    DiceCluster dice{.groups = tests::side_by_side(1, 13)};
    for (Node& node : cluster.nodes) {
        dice.node_risks.push_back(0.01 * static_cast<double>(forecast.scenarios[0].risk.size()));
        forecast.columns[node.name] = forecast.scenarios[0].risk.size();
        forecast.scenarios[0].risk.push_back(dice.node_risks.back());
    }
    const DomainRisks risks{0.05, 0.02, 0.08};
    const std::array<unsigned, 3> sizes{4, 8, 2};
    for (std::size_t kind = 0; kind < 3; ++kind) {
        for (unsigned node = 0; node < 12; ++node) {
            if (node % sizes[kind] == 0) dice.outages.push_back({risks[kind]});
            dice.outages.back().nodes.push_back(node);
            cluster.nodes[node].report.labels.push_back(
                {std::string(segment::spread_kinds[kind].name), std::to_string(node / sizes[kind])});
        }
    }
    for (const unsigned tolerance : {0, 1, 3, 4, 6, 8}) {
        dice.needed = 13 - tolerance;
        EXPECT_TRUE(agrees(chance_of_loss({{cluster.list}}, tolerance, forecast, risks), dice, 50'000)) << tolerance;
    }
}

TEST(Reliability, CountsARoomThatIsFatalToEveryGroupOnce) {
    MadeUpNodes cluster(8);
    for (unsigned i = 0; i < 8; ++i) cluster.nodes[i].report.labels.push_back({"room", i % 2 == 0 ? "a" : "b"});
    const Groups groups{
        {{cluster.list.begin(), cluster.list.begin() + 4}, {cluster.list.begin() + 4, cluster.list.end()}}, 2};
    EXPECT_NEAR(chance_of_loss(groups, 1, uniform_forecast(0), domain_risks(cluster.list, 0.1)), 1 - 0.9 * 0.9, 1e-12);
}

TEST(Reliability, IgnoresARoomThatHasEveryNodeThatStores) {
    MadeUpNodes cluster(5);
    for (unsigned i = 1; i < 5; ++i) cluster.nodes[i].report.labels.push_back({"room", "a"});
    EXPECT_NE(domain_risks(cluster.list, 0.1), DomainRisks{});
    cluster.nodes[0].report.only_computes = true;
    EXPECT_EQ(domain_risks(cluster.list, 0.1), DomainRisks{});
}

TEST(Chances, AreReadAsPeopleTypeThemAndNeverRoundedUp) {
    for (const char* text : {"99.9%", " 99.9 % ", "0.999", "9.99e-1"}) EXPECT_DOUBLE_EQ(parse_chance(text), 0.999);
    for (const char* text : {"", "%", "99.9", "101%", "-1%", "nan", "0,5", "high"})
        EXPECT_THAT([&] { parse_chance(text); }, tests::fails_with(base::Code::invalid, "as in 99.9%")) << text;
    EXPECT_EQ(format_survival(0.00100001), "99.89%");
    EXPECT_EQ(format_survival(1.138e-4), "99.988%");
    EXPECT_EQ(format_survival(1), "0.0%");
    EXPECT_EQ(format_survival(1e-12), ">99.9999999%");
}

class Choosing : public testing::Test {
protected:
    void have(unsigned nodes) { cluster.emplace(nodes); }
    void have(unsigned nodes, const std::function<Workday(unsigned, unsigned)>& workday) {
        have(nodes);
        forecast = forecast_from(four_weeks(nodes, workday), (a_monday + 28) * 86400);
    }
    void have_rooms(unsigned rooms) {
        for (unsigned i = 0; i < cluster->nodes.size(); ++i)
            cluster->nodes[i].report.labels = {{"room", std::to_string(i % rooms)}};
    }
    std::optional<AutoChoice> choose(const AutoChoice* standing = nullptr) {
        return choose_scheme(saver, {cluster->list, forecast, domain_risks(cluster->list, 0.001), target}, standing);
    }
    std::string scheme(const AutoChoice* standing = nullptr) {
        const std::optional<AutoChoice> choice = choose(standing);
        return choice ? to_string(choice->scheme) : "none";
    }
    std::vector<unsigned> group() {
        const std::optional<AutoChoice> choice = choose();
        std::vector<unsigned> numbers;
        for (const Node* node : choice.value().groups.sample[0]) numbers.push_back(std::stoi(node->name.substr(1)));
        return numbers;
    }

    std::optional<MadeUpNodes> cluster;
    Forecast forecast = forecast_from({}, 0);
    Saver saver{"heat"};
    double target = 0.999;
};

TEST_F(Choosing, WithNoHistoryTakesTwoParityFragmentsWhereTheNodesAllow) {
    target = 0.5;
    const std::map<unsigned, std::string> schemes{{1, "replica:1"}, {2, "replica:2"}, {3, "replica:3"}, {4, "ida:2+2"},
                                                  {7, "ida:5+2"},   {10, "ida:8+2"},  {5000, "ida:8+2"}};
    for (const auto& [nodes, wanted] : schemes) {
        have(nodes);
        EXPECT_EQ(scheme(), wanted);
        target = 0.999;
        EXPECT_EQ(scheme(), wanted);
    }
}

TEST_F(Choosing, FitsTheIdleNodesButLowersTheParityOnlyForThoseLongGone) {
    have(5);
    cluster->nodes[0].state = NodeState::offline;
    EXPECT_EQ(scheme(), "ida:2+2");
    cluster->nodes[1].state = cluster->nodes[2].state = NodeState::offline;
    EXPECT_EQ(scheme(), "none");
    forecast.long_gone = {"n0", "n1", "n2"};
    EXPECT_EQ(scheme(), "replica:2");
}

TEST_F(Choosing, SurvivesARoomUnlessThereIsOnlyOne) {
    have(30);
    for (const auto& [rooms, wanted] : std::map<unsigned, std::string>{
             {1, "ida:8+2"}, {2, "ida:2+2"}, {3, "ida:4+2"}, {4, "ida:6+2"}, {5, "ida:8+2"}}) {
        have_rooms(rooms);
        EXPECT_EQ(scheme(), wanted) << rooms;
    }
}

TEST_F(Choosing, PaysForAHigherTargetAndForMoreGroups) {
    have(1000);
    target = 0.99999;
    EXPECT_EQ(scheme(), "ida:8+3");
    target = 0.999;
    saver.ranks = 500;
    EXPECT_EQ(scheme(), "ida:8+3");
    EXPECT_EQ(choose()->groups.count, 23);
}

TEST_F(Choosing, IsNotPutOffByNodesThatTurnBusyTogether) {
    have(12, [](unsigned, unsigned) { return Workday::busy; });
    EXPECT_EQ(scheme(), "ida:8+2");
}

TEST_F(Choosing, AvoidsTheNodesThatGoInTheMorningThoughTheyFillARoom) {
    have(40, [](unsigned node, unsigned day) { return node % 4 != 0 && day % 7 < 5 ? Workday::off : Workday::idle; });
    EXPECT_EQ(scheme(), "ida:8+2");
    const auto is_steady = [](unsigned node) { return node % 4 == 0; };
    EXPECT_EQ(std::ranges::count_if(group(), is_steady), 10);
    for (unsigned i = 0; i < 40; ++i) {
        if (i % 4 != 0) cluster->nodes[i].report.labels = {{"room", "lab"}};
    }
    // The spread takes one from the lab, which the scheme can afford.
    EXPECT_GE(std::ranges::count_if(group(), is_steady), 9);
    EXPECT_LT(choose()->loss, 0.001);
}

TEST_F(Choosing, TellsNodesThatGoTogetherFromNodesThatGoAsOftenApart) {
    have(10, [](unsigned node, unsigned day) { return day == node ? Workday::off : Workday::idle; });
    EXPECT_LT(choose()->loss, 0.001);
    have(10, [](unsigned, unsigned day) { return day == 3 ? Workday::off : Workday::idle; });
    // Nothing helps against that, so nothing is spent on it.
    EXPECT_GT(choose()->loss, 0.02);
    EXPECT_EQ(scheme(), "ida:8+2");
}

TEST_F(Choosing, KnowsWhoLeavesWithWhomWithoutLabels) {
    have(100, [](unsigned node, unsigned day) { return node / 10 == day % 10 ? Workday::off : Workday::busy; });
    const std::vector<const Node*> one_lab(cluster->list.begin(), cluster->list.begin() + 10);
    std::vector<const Node*> one_of_each;
    for (unsigned node = 0; node < 100; node += 10) one_of_each.push_back(cluster->list[node]);
    EXPECT_GT(chance_of_loss({{one_lab}}, 6, forecast, {}), 0.04);
    EXPECT_LT(chance_of_loss({{one_of_each}}, 6, forecast, {}), 0.0001);
}

TEST_F(Choosing, LearnsEnoughFromFourWeeksToMeetTheTargetInTheWeeksToCome) {
    // One node in ten goes each morning, and half of the restores come then.
    std::mt19937 random(1);
    const auto workday = [&](unsigned, unsigned) { return random() % 10 == 0 ? Workday::off : Workday::busy; };
    have(100, workday);
    unsigned losses = 0;
    for (unsigned job = 0; job < 10; ++job) {
        saver.job = std::to_string(job);
        const coding::Scheme chosen = choose()->scheme;
        EXPECT_LT(chosen.fragments(), 2 * chosen.data);
        losses += count_losses(DiceCluster{.node_risks = std::vector<double>(chosen.fragments()),
                                           .morning_share = 0.5,
                                           .morning_risk = 0.1,
                                           .groups = tests::side_by_side(1, chosen.fragments()),
                                           .needed = chosen.data},
                               20'000);
    }
    EXPECT_LT(losses, 200);
}

TEST_F(Choosing, DoesNotFlapAroundTheTarget) {
    have(30);
    forecast = uniform_forecast(0.022);
    const AutoChoice careful = *choose();
    EXPECT_EQ(to_string(careful.scheme), "ida:7+2");
    forecast = uniform_forecast(0.02);
    EXPECT_EQ(scheme(), "ida:8+2");
    EXPECT_EQ(scheme(&careful), "ida:7+2");
    forecast = uniform_forecast(0.01);
    EXPECT_EQ(scheme(&careful), "ida:8+2");
    forecast = uniform_forecast(0.04);
    EXPECT_EQ(scheme(&careful), "ida:8+3");
}

TEST_F(Choosing, WeighsTheGroupsThatPlacementThenUses) {
    have(300);
    have_rooms(7);
    saver.ranks = 50;
    const AutoChoice choice = *choose();
    ASSERT_EQ(choice.groups.count, 3);
    for (unsigned group = 0; group < 3; ++group) {
        const PlacementRequest request{.job = "heat", .rank = 20 * group, .scheme = to_string(choice.scheme)};
        EXPECT_EQ(place_segment(request, choice.pool).targets, choice.groups.sample[group]);
    }
}

}  // namespace
}  // namespace ckpt::cdrm
