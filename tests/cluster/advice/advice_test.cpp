// `ckpt plan` and `auto`, through the real program.
#include <gmock/gmock.h>

#include "cdrm/catalog/catalog.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/unit/cdrm/made_up_history.h"
#include "tests/unit/cdrm/monte_carlo.h"

namespace ckpt::tests {
namespace {

using cdrm::Workday;

// A fraction from the first row of `ckpt plan --json`.
double planned(const Workplace& place, Words options, const std::string& key = "loss_chance") {
    options.insert(options.begin(), {"plan", "--json"});
    const Outcome outcome = place.ckpt(options);
    const std::size_t at = outcome.out.find('"' + key + "\":");
    if (outcome.status != 0 || at == std::string::npos) throw std::runtime_error(outcome.out + outcome.err);
    return std::stod(outcome.out.substr(at + key.size() + 3));
}

struct Shape {
    const char* scheme;
    unsigned nodes;
    unsigned fragments_each;
    unsigned needed;
    double node_risk;  // high enough for the dice to see losses
    unsigned at_once;
};

TEST(Plan, AgreesWithDiceOnThePapersSchemesOverAThousandNodes) {
    const Workplace place;
    for (const Shape& shape : {Shape{"replica:2", 2, 1, 1, 0.02, 20},
                               {"replica:3", 3, 1, 1, 0.08, 80},
                               {"replica:4", 4, 1, 1, 0.15, 150},
                               {"paired:4", 4, 2, 4, 0.05, 50},
                               {"paired:8", 8, 2, 8, 0.12, 120},
                               {"ida:4+4", 8, 1, 4, 0.12, 120},
                               {"ida:8+8", 16, 1, 8, 0.2, 200}}) {
        SCOPED_TRACE(shape.scheme);
        const Words options{"--nodes",
                            "1000",
                            "--everywhere",
                            "--scheme",
                            shape.scheme,
                            "--node-risk",
                            std::to_string(shape.node_risk),
                            "--at-once",
                            std::to_string(shape.at_once)};
        DiceCluster dice{.node_risks = std::vector<double>(1000, shape.node_risk),
                         .groups = side_by_side(1000 / shape.nodes, shape.nodes, shape.fragments_each),
                         .needed = shape.needed};
        EXPECT_TRUE(agrees(planned(place, options), dice, 10'000));
        dice.node_risks.assign(1000, 0);
        dice.at_once = shape.at_once;
        EXPECT_TRUE(agrees(planned(place, options, "loss_chance_at_once"), dice, 10'000));
    }
}

TEST(Plan, AgreesWithDiceOnRoomsAndMornings) {
    const Workplace place;
    DiceCluster dice{.node_risks = std::vector<double>(9, 0.03),
                     .outages = {{0.04, {0, 1, 2}}, {0.04, {3, 4, 5}}, {0.04, {6, 7, 8}}},
                     .morning_share = 0.3,
                     .morning_risk = 0.2,
                     .groups = side_by_side(1, 9)};
    for (dice.needed = 3; dice.needed <= 7; dice.needed += 2) {
        const double loss = planned(
            place, {"--nodes", "60", "--node-risk", "3%", "--rooms", "3", "--room-risk", "4%", "--morning-risk", "20%",
                    "--morning-share", "30%", "--scheme", fmt::format("ida:{}+{}", dice.needed, 9 - dice.needed)});
        EXPECT_TRUE(agrees(loss, dice, 300'000));
    }
}

TEST(Plan, GivesCostsAndAnIntervalWithNoManager) {
    const Workplace place;
    const Words options{"--config", "absent.toml", "--nodes", "100",     "-n",       "4",
                        "--size",   "8GB",         "--mtbf",  "100000s", "--scheme", "RS:8+2"};
    EXPECT_EQ(planned(place, options, "sent_bytes"), 10e9);
    EXPECT_EQ(planned(place, options, "stored_bytes"), 20e9);
    EXPECT_EQ(planned(place, options, "save_seconds"), 25);
    EXPECT_NEAR(planned(place, options, "interval_seconds"), std::sqrt(2 * 25 * 25'000), 25);  // Young's estimate
}

TEST(Plan, SaysWhatDoesNotFitAndWhenTheTargetIsOutOfReach) {
    const Outcome outcome =
        Workplace().ckpt({"plan", "--nodes", "4", "--morning-risk", "90%", "--scheme", "auto, ida:8+2,replica:5"});
    EXPECT_TRUE(exits(outcome, 0));
    for (const char* text : {"auto cannot meet the target", "narrowed to ida:2+2", "replica:5 needs at least 5"})
        EXPECT_TRUE(holds(outcome.out, text));
}

TEST(Plan, RefusesBadOptions) {
    const Workplace place;
    for (const auto& [options, message] :
         std::vector<std::pair<Words, std::string>>{{{"plan", "--rooms", "3"}, "give its --nodes"},
                                                    {{"plan", "--nodes", "2", "--rooms", "3"}, "more rooms"},
                                                    {{"plan", "--nodes", "0"}, "--nodes"},
                                                    {{"plan", "--nodes", "9", "--target", "99.9"}, "as in 99.9%"},
                                                    {{"plan", "--nodes", "9", "--bandwidth", "0"}, "more than 0"},
                                                    {{"plan", "--nodes", "9", "--scheme", "auto,raid:5"}, "raid:5"}}) {
        EXPECT_TRUE(exits(place.ckpt(options), 2, {message}));
    }
}

TEST(Auto, FollowsTheHistoryAsPlanSaysAndKeepsItsSegments) {
    const LocalCluster cluster(6);
    const std::string bytes = random_bytes(base::MiB);
    cluster.put("job", bytes);
    EXPECT_EQ(cluster.newest("job")["scheme"].text(), "ida:4+2");
    EXPECT_TRUE(agrees(planned(cluster, {"--scheme", "ida:5+1"}),
                       {.node_risks = std::vector<double>(6, 0.01), .groups = side_by_side(1, 6), .needed = 5},
                       500'000));

    cluster.kill("manager");
    const cdrm::AvailabilityDays days = cdrm::four_weeks(
        6, [](unsigned node, unsigned) { return node < 3 ? Workday::off : Workday::busy; }, "node-");
    std::set<std::int64_t> all;
    for (const auto& [day, nodes] : days) all.insert(day);
    {
        cdrm::CatalogFile file(cluster.folder("manager") / "data/catalog.db");
        cdrm::Catalog(file).store_availability(days, all);
    }
    cluster.up();

    const Json plan = cluster.json({"plan", "--job", "job"});
    EXPECT_EQ(plan["wave_hours"].number(), 2 * 28);
    EXPECT_FALSE(plan["schemes"].where("asked", "ida:4+2")["meets_target"].flag());
    const Json automatic = plan["schemes"].where("asked", "auto");
    EXPECT_TRUE(automatic["meets_target"].flag());

    const auto sent = [&] { return cluster.json({"put", "job", "-"}, bytes)["sent_bytes"].number(); };
    EXPECT_GT(sent(), base::MiB);
    EXPECT_EQ(cluster.newest("job")["scheme"].text(), automatic["scheme"].text());
    EXPECT_THAT(cluster.newest("job")["nodes"].texts(), testing::UnorderedElementsAreArray(automatic["nodes"].texts()));
    EXPECT_LT(sent(), base::MiB / 10);
    for (const char* node : {"node-0", "node-1", "node-2"}) cluster.kill(node);
    EXPECT_TRUE(cluster.get("job") == bytes);
}

TEST(Auto, SaysOnceThatItMissesTheTargetAndStillReusesSegments) {
    const LocalCluster cluster(3);
    const std::string bytes = random_bytes(base::MiB);
    EXPECT_EQ(occurrences(cluster.ckpt({"put", "job", "-"}, bytes).err, "target"), 0);
    cluster.reconfigure("manager", "[manager]", "[manager]\nrestore_target = \"99.99999%\"");
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-"}, bytes), 0, {"cannot reach the target of 99.99999%"}));
    const Outcome again = cluster.ckpt({"put", "job", "-", "--json"}, bytes);
    EXPECT_EQ(occurrences(again.err, "target"), 0);
    EXPECT_LT(Json::parse(again.out)["sent_bytes"].number(), base::MiB / 10);
}

}  // namespace
}  // namespace ckpt::tests
