#include "cdrm/repair_plan.h"

#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using State = FragmentView::State;
using testing::ElementsAre;
using testing::IsEmpty;

RepairPlan plan(const std::vector<FragmentView>& fragments, bool urgent = false) {
    return plan_repair(2, fragments, 30min, urgent);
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

using Recovering = ManagedCluster;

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
