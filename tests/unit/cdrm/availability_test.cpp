#include "cdrm/catalog/catalog_schema.h"
#include "cdrm/placement/forecast.h"
#include "tests/unit/cdrm/made_up_history.h"
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using schemas::NodeState;

class Watching : public testing::Test {
protected:
    // The first `nodes` are in this state for so long, and the others idle.
    void spend(std::chrono::minutes time, NodeState state = NodeState::idle, unsigned nodes = 1) {
        for (unsigned i = 0; i < cluster.nodes.size(); ++i)
            cluster.nodes[i].state = i < nodes ? state : NodeState::idle;
        for (const std::int64_t end = now + 60 * time.count(); now < end; now += 5) {
            for (const Node& node : cluster.nodes) history.watch(node, now);
        }
    }
    Forecast forecast() const { return forecast_from(history.days(), now); }
    double risk(const std::string& node) const { return forecast().overall_risk[forecast().column_of(node)]; }

    MadeUpNodes cluster{3};
    Availability history;
    std::int64_t now = a_monday * 86400;
};

TEST_F(Watching, GivesTheIdleShareOfEachHourFromMonday) {
    now += 33 * 3600;
    spend(45min);
    spend(15min, NodeState::busy);
    spend(1h, NodeState::offline);
    now += 166 * 3600;
    spend(1h);
    const IdleByHour idle = history.idle_by_hour("n0");
    EXPECT_DOUBLE_EQ(idle[33], (0.75 + 1) / 2);
    EXPECT_DOUBLE_EQ(idle[34], 0);
    EXPECT_EQ(std::ranges::count_if(idle, [](double share) { return share < 0; }), 166);
    EXPECT_LT(history.idle_by_hour("nobody")[33], 0);
}

TEST_F(Watching, KeepsABoundedNumberOfDaysAndLosesOneToAWrongClock) {
    for (unsigned day = 0; day < 40; ++day, now += 86400) spend(1min);
    const std::int64_t right = std::exchange(now, now + 3650 * 86400LL);
    spend(1min);
    now = right;
    spend(1min);
    EXPECT_EQ(history.days().size(), Availability::most_days);
    EXPECT_EQ(history.days().begin()->first, a_monday + 12);
    EXPECT_EQ(history.days().rbegin()->first, a_monday + 40);
}

TEST_F(Watching, HoldsNeitherWorkNorARestartAgainstANode) {
    spend(2h);
    spend(2min, NodeState::offline);
    spend(58min);
    spend(3h, NodeState::busy);
    spend(3h, NodeState::offline);  // by now nothing recent is on it
    spend(2h);
    EXPECT_LT(risk("n0"), new_node_risk);
}

TEST_F(Watching, CountsANodeThatRefusesReadsAsOutOfReach) {
    for (unsigned day = 0; day < 10; ++day) {
        spend(14h);
        cluster.nodes[0].report.refuses_reads = true;
        spend(10h, NodeState::busy, 2);
        cluster.nodes[0].report.refuses_reads = false;
    }
    EXPECT_GT(risk("n0"), 3 * new_node_risk);
    EXPECT_LT(risk("n1"), new_node_risk);
    EXPECT_EQ(forecast().wave_hours, 0);
}

TEST_F(Watching, SeesNodesLeaveTogetherEvenAtTheEndOfAnHour) {
    spend(23h + 58min);
    spend(3h, NodeState::offline, 2);
    EXPECT_EQ(forecast().wave_hours, 2);
    EXPECT_GT(risk("n0"), 0.25);
    EXPECT_LT(risk("n2"), 0.1);
    EXPECT_GT(risk("a newcomer"), 0.15);
}

TEST_F(Watching, GivesUpOnANodeAfterAWeek) {
    spend(1h);
    spend(167h, NodeState::offline);
    EXPECT_THAT(forecast().long_gone, testing::IsEmpty());
    spend(1h, NodeState::offline);
    EXPECT_THAT(forecast().long_gone, testing::ElementsAre("n0"));
    spend(1min);
    EXPECT_THAT(forecast().long_gone, testing::IsEmpty());
}

using StoredAvailability = ManagedCluster;

TEST_F(StoredAvailability, OutlivesTheManager) {
    pass(61s);
    restart_manager();
    EXPECT_EQ(std::ranges::max(cdrm->nodes.idle_by_hour("a")), 1);
}

TEST(AvailabilityTable, IsAddedToAnOlderCatalogAndDropsOldDays) {
    const tests::ScratchFolder scratch;
    base::Database(scratch / "catalog.db", catalog_migrations().first(1))
        .run("INSERT INTO jobs VALUES ('heat', 'ada', 3, 0, '', 7)");
    AvailabilityDays days = four_weeks(2, [](unsigned node, unsigned day) { return Workday((node + day) % 3); });
    CatalogFile file(scratch / "catalog.db");
    Catalog(file).store_availability(days, {a_monday, a_monday + 1});
    days.erase(a_monday);
    Catalog(file).store_availability(days, {a_monday + 2});

    CatalogFile reopened(scratch / "catalog.db");
    Catalog catalog(reopened);
    EXPECT_EQ(catalog.job("heat").last_version, 7);
    days.erase(days.upper_bound(a_monday + 2), days.end());
    EXPECT_TRUE(catalog.availability() == days);
}

}  // namespace
}  // namespace ckpt::cdrm
