#include "cdrm/topology/node_states.h"

#include "tests/support/errors.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

class Presence : public testing::Test {
protected:
    Presence() {
        for (const char* name : {"a", "b"}) members.add(name, base::PublicKey::random(), {});
    }

    static schemas::NodeReport new_machine() { return {base::BootId::random(), base::StoreId::random(), "here"}; }
    void join(const std::string& name, const schemas::NodeReport& from) {
        members.on_heartbeat(name, from, now);
        members.on_probe(name, from.boot, "", now);
    }
    void pass(std::chrono::seconds time) {
        for (; time > 0s; --time) members.on_tick(now += 1s);
    }
    bool online(const std::string& name) { return members.nodes().at(name).is_online(); }

    base::Time now{1h};
    NodeStates members{8s, now};
    schemas::NodeReport report = new_machine();
};

TEST_F(Presence, AreOnlineOnlyWhileTheyReportAndTheirAddressAnswers) {
    members.on_heartbeat("a", report, now);
    EXPECT_FALSE(online("a"));
    members.on_probe("a", report.boot, "", now);
    EXPECT_TRUE(online("a"));
    members.on_probe("a", report.boot, "refused", now);
    members.on_heartbeat("a", report, now);
    EXPECT_FALSE(online("a"));
}

TEST_F(Presence, GoOfflineInSilenceAndReturnWithAHeartbeat) {
    join("a", report);
    pass(7s);
    EXPECT_NE(members.holder_of(report.store), nullptr);
    members.take_changes();
    pass(1s);
    EXPECT_EQ(members.holder_of(report.store), nullptr);
    EXPECT_TRUE(members.take_changes().contains("a"));
    members.on_heartbeat("a", report, now);
    EXPECT_TRUE(online("a"));
}

TEST_F(Presence, AreNotBlamedForAPauseOfTheManager) {
    join("a", report);
    members.on_tick(now += 10min);
    EXPECT_TRUE(online("a"));
}

TEST_F(Presence, AreNotTakenOfflineByTheDeathOfAnEarlierProcess) {
    join("a", report);
    join("a", new_machine());
    members.on_probe("a", report.boot, "refused", now);
    EXPECT_TRUE(online("a"));
}

TEST_F(Presence, WithACopyOfAnothersDataFolderAreRefused) {
    join("a", report);
    report.boot = base::BootId::random();
    EXPECT_THAT([&] { join("b", report); }, fails_with(Code::conflict, "copy"));
    EXPECT_TRUE(online("a") && !online("b"));
}

TEST_F(Presence, WithOneKeyOnTwoMachinesDoNotTakeTurns) {
    join("a", report);
    join("a", new_machine());
    EXPECT_THAT([&] { join("a", report); }, fails_with(Code::conflict, "cloned"));
}

TEST_F(Presence, AreSettledOnceAllHaveReported) {
    join("a", report);
    EXPECT_FALSE(members.is_settled(now));
    join("b", new_machine());
    EXPECT_TRUE(members.is_settled(now));
}

TEST_F(Presence, AreSettledOnceTheyHaveHadTimeButNotByAStallOfTheManager) {
    EXPECT_FALSE(members.is_settled(now += 5s));
    members.on_tick(now);
    pass(1s);
    EXPECT_FALSE(members.is_settled(now));
    pass(1s);
    EXPECT_TRUE(members.is_settled(now));
}

}  // namespace
}  // namespace ckpt::cdrm
