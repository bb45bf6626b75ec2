#include "cdrm/repair/repair_plan.h"

#include "cdrm/repair/fragment_search.h"
#include "common/segment/layout.h"
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using State = FragmentView::State;
using testing::ElementsAre;
using testing::IsEmpty;

RepairPlan plan(const std::vector<FragmentView>& fragments, bool urgent = false) {
    return plan_repair({coding::CodeId::ida, 2, static_cast<unsigned>(fragments.size() - 2)}, fragments, 30min, urgent);
}

TEST(RepairPlan, WaitsOutAShortAbsenceButNotALongOneOrALoss) {
    EXPECT_THAT(plan({{}, {State::away, 29min}, {}, {}}).waiting, ElementsAre(1));
    EXPECT_THAT(plan({{}, {State::away, 30min}, {}, {}}).due, ElementsAre(1));
    EXPECT_THAT(plan({{}, {State::gone}, {}, {}}).due, ElementsAre(1));
}

TEST(RepairPlan, WaitsForNothingOnceTheMarginHasBeenUsedUp) {
    EXPECT_THAT(plan({{State::away}, {}, {}, {State::away}}).due, ElementsAre(0, 3));
    EXPECT_THAT(plan({{}, {}, {}, {State::away}}, true).due, ElementsAre(3));
}

TEST(RepairPlan, StillCopiesALeavingFragmentOfASegmentThatCannotBeDecoded) {
    const RepairPlan stuck = plan({{State::gone}, {State::away}, {State::leaving}});
    EXPECT_THAT(stuck.due, ElementsAre(2));
    EXPECT_THAT(stuck.impossible, ElementsAre(0, 1));
}

TEST(RepairPlan, CountsItsMarginInNodes) {
    std::vector<FragmentView> fragments(8);
    fragments[1] = fragments[5] = {State::away};
    EXPECT_THAT(plan_repair(coding::parse_scheme("paired:4"), fragments, 30min, false).waiting, ElementsAre(1, 5));
    // Five fragments are left, one more than is needed, but the next node takes two.
    fragments[2] = {State::gone};
    EXPECT_THAT(plan_repair(coding::parse_scheme("paired:4"), fragments, 30min, false).due, ElementsAre(1, 5, 2));
}

TEST(FragmentSearch, KeepsPairsTogetherAndNeverGivesAStoreTwoShares) {
    const auto a = base::StoreId::random();
    const auto b = base::StoreId::random();
    const auto c = base::StoreId::random();
    const schemas::SegmentRecord segment{.shape = {segment::to_record(coding::parse_scheme("paired:2"))},
                                         .stores = {a, b, a, b}};
    const auto locate = [&](const std::vector<std::pair<unsigned, base::StoreId>>& copies) {
        std::multimap<FragmentId, base::StoreId> found;
        for (const auto& [index, store] : copies) found.emplace(FragmentId(segment.id, index), store);
        return locate_fragments(segment, found);
    };
    const base::StoreId none;
    EXPECT_THAT(locate({{0, c}, {0, a}, {2, a}}), ElementsAre(a, b, a, b));
    EXPECT_THAT(locate({{0, a}, {0, c}, {2, c}}), ElementsAre(c, b, c, b));
    EXPECT_THAT(locate({{2, c}}), ElementsAre(c, b, c, b));
    EXPECT_THAT(locate({{0, a}, {2, c}}), ElementsAre(a, b, c, b));
    EXPECT_THAT(locate({{0, b}, {2, b}}), ElementsAre(b, none, b, none));
}

using Repairing = ManagedCluster;

TEST_F(Repairing, CountsAFragmentOnlyOnceItsNodeHasConfirmedIt) {
    save();
    nodes["b"].fragments.clear();
    nodes["b"].failing = true;
    send_inventory("b");
    pass(1s);
    deliver_records();
    EXPECT_EQ(cdrm->checkpoints.list("heat").at(0).can_lose, 0);

    nodes["b"].failing = false;
    pass(12s);
    EXPECT_EQ(cdrm->checkpoints.list("heat").at(0).can_lose, 0);
    deliver_records();
    EXPECT_EQ(cdrm->checkpoints.list("heat").at(0).can_lose, 1);
}

TEST_F(Repairing, TakesBackAFragmentWhoseStoreHasLostItsId) {
    save();
    nodes["b"].report.store = base::StoreId::random();
    pass(1s);
    EXPECT_EQ(cdrm->checkpoints.list("heat").at(0).can_lose, 1);
    EXPECT_EQ(nodes["b"].fragments.size(), 1);
}

// The catalog has the only replica on `holder`, and does not know that `other` has a copy too.
class SecondCopy : public ManagedCluster {
protected:
    SecondCopy() {
        const schemas::SaveKey key = next_save();
        const schemas::PlaceSegment::Reply placed = cdrm->saves.place({key, 0, "replica:1", 1000});
        holder = placed.targets[0].node;
        other = holder == "a" ? "b" : "a";
        nodes[holder].fragments[placed.segment] = nodes[other].fragments[placed.segment] = 0;
        const schemas::SegmentShape shape = segment::shape_for({}, 1000);
        finish({key,
                1,
                {0, 1000, {placed.segment}},
                {{placed.segment, shape, {base::Digest::random()}, {placed.targets[0].store}}}});
        deliver_records();
    }

    // As when the manager has just started.
    void report_it_before_the_holder_reports() {
        cdrm->nodes.recount();
        send_inventory(other);
    }
    void keep_repair_away() {
        for (auto& [name, node] : nodes) node.report.busy_reason = "in use";
        pass(1s);
    }
    schemas::CheckpointSummary checkpoint() { return cdrm->checkpoints.list("heat").at(0); }

    std::string holder;
    std::string other;
};

TEST_F(SecondCopy, IsNotTakenBackOnceItHasBeenOrderedDropped) {
    const schemas::ReportInventory with_the_copy = listing_of(other);
    cdrm->nodes.on_inventory(other, with_the_copy);
    pass(1s);
    ASSERT_THAT(nodes[other].fragments, IsEmpty());
    switch_off(holder);
    cdrm->nodes.on_inventory(other, with_the_copy);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(holder));
}

TEST_F(SecondCopy, GoesAsSoonAsTheHolderHasReportedItsOwn) {
    report_it_before_the_holder_reports();
    const schemas::Heartbeat::Reply meanwhile = cdrm->nodes.on_heartbeat(other, nodes[other].report);
    EXPECT_THAT(meanwhile.drop_fragments, IsEmpty());
    EXPECT_FALSE(meanwhile.send_inventory);
    pass(3s);
    EXPECT_THAT(nodes[other].fragments, IsEmpty());
    EXPECT_THAT(checkpoint().nodes, ElementsAre(holder));
}

TEST_F(SecondCopy, CountsAsSoonAsTheHolderHasReportedNone) {
    nodes[holder].fragments.clear();
    report_it_before_the_holder_reports();
    pass(3s);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(other));
    EXPECT_EQ(checkpoint().can_lose, 0);
}

TEST_F(SecondCopy, CountsAsSoonAsTheHolderHasGoneWithoutReporting) {
    report_it_before_the_holder_reports();
    switch_off(holder);
    pass(2s);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(other));
    EXPECT_EQ(checkpoint().can_lose, 0);
}

TEST_F(SecondCopy, LeavesOneIfBothNodesReportBeforeTheManagerHasReachedThem) {
    restart_manager();
    for (const std::string& name : {other, holder}) cdrm->nodes.on_heartbeat(name, nodes[name].report);
    for (const std::string& name : {other, holder}) send_inventory(name);
    pass(4s);
    ASSERT_EQ(nodes[other].fragments.size() + nodes[holder].fragments.size(), 1);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(nodes[other].fragments.empty() ? holder : other));
}

TEST_F(SecondCopy, OnADrainedNodeNeverOustsTheOneThatWasMovedAway) {
    keep_repair_away();
    cdrm->nodes.set_draining(other, true);
    restart_manager();
    nodes[holder].on = false;
    pass(3s);
    ASSERT_THAT(checkpoint().nodes, ElementsAre(other));
    nodes[holder].on = true;
    pass(3s);
    EXPECT_EQ(nodes[holder].fragments.size(), 1);
    switch_off(other);
    pass(1s);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(holder));
    EXPECT_EQ(checkpoint().can_lose, 0);
}

TEST_F(SecondCopy, IsKeptButNotCountedWhileItsHolderIsDraining) {
    keep_repair_away();
    cdrm->nodes.set_draining(holder, true);
    send_inventory(other);
    pass(2s);
    EXPECT_EQ(nodes[other].fragments.size(), 1);
    EXPECT_THAT(checkpoint().nodes, ElementsAre(holder));
    cdrm->nodes.set_draining(holder, false);
    pass(2s);
    EXPECT_THAT(nodes[other].fragments, IsEmpty());
}

using Recovering = ManagedCluster;

TEST_F(Recovering, TakesNoDamagedFileForACopy) {
    save();
    restart_manager("empty.db");
    pass(1s);
    schemas::ReportInventory listing = listing_of("a");
    listing.set_aside = std::exchange(listing.fragments, {});
    cdrm->nodes.on_inventory("a", listing);
    const Inventories::Holdings& holdings = *cdrm->nodes.inventories().find(listing.store);
    EXPECT_EQ(holdings.unknown_fragments.size(), 1);
    EXPECT_FALSE(holdings.unknown_fragments.contains({listing.set_aside[0].segment, listing.set_aside[0].index}));
}

TEST_F(Recovering, CommitsASaveThatAnOlderCopyOfTheCatalogHasAsOpen) {
    const schemas::FinishPart part = write_part(next_save());
    copy_catalog("copy.db");
    finish(part);
    deliver_records();

    writer_is_alive = false;
    restart_manager("copy.db");
    pass(1s);
    deliver_records();
    pass(120s);
    EXPECT_THAT(versions(), ElementsAre(1));
    EXPECT_EQ(nodes["a"].fragments.size(), 1);
}

TEST_F(Recovering, FreesWhatNoRecordNamesOnlyWhenEveryNodeHasBeenAsked) {
    save();
    write_part(next_save());
    writer_is_alive = false;
    restart_manager("empty.db");
    switch_off("c");
    const auto recover = [&] {
        std::vector<std::string> missing = {"no answer"};
        cdrm->recovery.run({}, [&](const auto& reply) { missing = reply.value().missing_nodes; });
        deliver_records();
        pass(3s);
        return missing;
    };
    EXPECT_THAT(recover(), ElementsAre("c"));
    EXPECT_THAT(versions(), ElementsAre(1));
    EXPECT_EQ(nodes["a"].fragments.size(), 2);

    nodes["c"].on = true;
    pass(1s);
    EXPECT_THAT(recover(), IsEmpty());
    EXPECT_EQ(nodes["a"].fragments.size(), 1);
    EXPECT_EQ(cdrm->checkpoints.list("heat").at(0).can_lose, 1);
}

}  // namespace
}  // namespace ckpt::cdrm
