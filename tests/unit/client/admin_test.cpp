#include "client/admin/catalog_recovery.h"
#include "client/admin/drain.h"
#include "client/admin/events.h"
#include "schemas/jobs.h"
#include "schemas/members.h"
#include "tests/support/errors.h"
#include "tests/unit/client/fake_manager.h"

namespace ckpt::admin {
namespace {

using base::Code;
using testing::ElementsAre;
using tests::fails_with;

class Admin : public testing::Test {
protected:
    unsigned requests = 0;
    tests::FakeManager manager;
};

TEST_F(Admin, DrainWaitsForTheRanksAsWellAsTheFragments) {
    manager.answer<schemas::DrainNode>(
        [&](const auto&) { return schemas::DrainNode::Reply{++requests < 2 ? 5U : 0U}; });
    manager.answer<schemas::ListJobs>([&](const auto&) {
        schemas::JobSummary job;
        job.nodes = {requests < 3 ? "lab-1" : "lab-2"};
        return schemas::ListJobs::Reply{{job}};
    });
    client::Connection connection(manager.start());
    drain(connection, "lab-1");
    manager.stop();
    EXPECT_EQ(requests, 3);
}

TEST_F(Admin, DrainGivesUpWhenTheFragmentsHaveNowhereToGo) {
    manager.answer<schemas::DrainNode>([](const auto&) { return schemas::DrainNode::Reply{5, "no spare node"}; });
    client::Connection connection(manager.start());
    EXPECT_THAT([&] { drain(connection, "lab-1"); }, fails_with(Code::unavailable, "no spare node"));
}

TEST_F(Admin, RecoveryWarnsThatInvitedNodesMayYetJoinUnlessTheyAreGivenUp) {
    manager.answer<schemas::RecoverCatalog>([](const auto&) {
        return schemas::RecoverCatalog::Reply{{{"heat", 3, "heat"}}};
    });
    manager.answer<schemas::ListNodes>([](const auto&) { return schemas::ListNodes::Reply{}; });
    manager.answer<schemas::ListMembers>([](const auto&) {
        schemas::MemberSummary node;
        node.record.role = schemas::Role::node;
        node.record.invitation = base::PublicKey::random();
        return schemas::ListMembers::Reply{{node}};
    });
    const base::Path config = manager.start();
    const Recovery recovery = recover_catalog(config, false);
    EXPECT_EQ(recovery.reply.recovered.at(0).version, 3);
    EXPECT_TRUE(recovery.may_lack_nodes);
    EXPECT_FALSE(recover_catalog(config, true).may_lack_nodes);
}

TEST_F(Admin, EventsAreGatheredFromPagesOldestFirstAndFollowedFromTheFirstPage) {
    // Each page has one event, and the log grows between the pages.
    manager.answer<schemas::ListEvents>([&](const schemas::ListEvents& request) {
        const std::uint64_t id = request.cursor == 0 ? 9 : request.cursor - 1;
        return schemas::ListEvents::Reply{.events = {{.id = id}}, .more = true, .cursor = id, .newest = 9 + requests++};
    });
    client::Connection connection(manager.start());
    const NewestEvents found = newest_events(connection, {}, 3);
    std::vector<std::uint64_t> ids;
    for (const schemas::Event& event : found.events) ids.push_back(event.id);
    EXPECT_THAT(ids, ElementsAre(7, 8, 9));
    EXPECT_TRUE(found.has_older);
    EXPECT_EQ(found.cursor, 9);
}

TEST_F(Admin, ARequestThatTheManagerDoesNotKnowCanCountAsEmptyButNoOtherError) {
    manager.answer<schemas::ListJobs>(
        [](const auto&) -> schemas::ListJobs::Reply { base::fail(Code::failed, "broken"); });
    client::Connection connection(manager.start());
    EXPECT_TRUE(client::ask_if_known(connection, schemas::ListMembers{}).members.empty());
    EXPECT_THAT([&] { client::ask_if_known(connection, schemas::ListJobs{}); }, fails_with(Code::failed, "broken"));
}

}  // namespace
}  // namespace ckpt::admin
