#include "cdrm/checkpoints/commit_quorum.h"

#include <gmock/gmock.h>

#include <deque>

#include "common/segment/layout.h"

namespace ckpt::cdrm {
namespace {

// A checkpoint with ida:8+2 on ten nodes, which answer in the order in which they were asked.
class Records : public testing::Test, private NodeLinks {
protected:
    Records() {
        record_.segments.push_back({.shape = segment::shape_for(coding::parse_scheme("ida:8+2"), 1000)});
        for (int i = 0; i < 10; ++i) {
            const std::string name = std::to_string(i);
            members.add(name, base::PublicKey::random(), {});
            const schemas::NodeReport report{base::BootId::random(), base::StoreId::random(), name};
            members.on_heartbeat(name, report, {});
            members.on_probe(name, report.boot, "", {});
            record_.segments[0].stores.push_back(report.store);
        }
    }

    void start() {
        const auto decide = [this](const schemas::CheckpointRecord&, bool any_is_durable) {
            decisions.push_back(any_is_durable);
            return commit_succeeds && any_is_durable;
        };
        spread = std::make_shared<CommitQuorum>(members, static_cast<NodeLinks&>(*this), record_, decide);
        spread->start();
    }
    void answer(int count, bool durable) {
        for (; count > 0; --count, waiting.pop_front()) waiting.at(0)(durable);
    }

    NodeStates members{std::chrono::seconds(8), {}};
    std::shared_ptr<CommitQuorum> spread;
    std::set<std::string> asked;
    std::deque<std::function<void(bool)>> waiting;
    std::vector<bool> decisions;
    bool commit_succeeds = true;

private:
    void write_record(const Node& node, const schemas::CheckpointRecord&, std::function<void(bool)> done) override {
        EXPECT_TRUE(asked.insert(node.name).second);
        waiting.push_back(std::move(done));
    }
    void watch(const Node&, std::function<void(const std::string&)>) override {}
    void stop_watching(const std::string&) override {}
    void read_record(const Node&, const base::CheckpointId&,
                     std::function<void(const base::Result<schemas::CheckpointRecord>&)>) override {}
    void rebuild(const Node&, const schemas::RebuildFragment&, std::function<void(const std::string&)>) override {}

    schemas::CheckpointRecord record_;
};

TEST_F(Records, ReachEveryHolderButCommitOnceTheyOutlastTheFragments) {
    start();
    answer(2, true);
    EXPECT_EQ(asked.size(), 4);
    EXPECT_THAT(decisions, testing::IsEmpty());
    answer(1, true);
    EXPECT_THAT(decisions, testing::ElementsAre(true));
    EXPECT_EQ(asked.size(), 10);
    answer(7, true);
    EXPECT_EQ(decisions.size(), 1);
}

TEST_F(Records, GoToTheOthersWhenOneOfTheFirstFails) {
    start();
    answer(4, false);
    answer(2, true);
    EXPECT_THAT(decisions, testing::IsEmpty());
    answer(1, true);
    EXPECT_THAT(decisions, testing::ElementsAre(true));
}

TEST_F(Records, GoToTheOthersWhenTheFirstAreSilent) {
    start();
    waiting.clear();
    spread->ask_all();
    answer(3, true);
    EXPECT_THAT(decisions, testing::ElementsAre(true));
}

TEST_F(Records, FailOnlyWhenEveryHolderHas) {
    start();
    answer(9, false);
    EXPECT_THAT(decisions, testing::IsEmpty());
    answer(1, false);
    EXPECT_THAT(decisions, testing::ElementsAre(false));
}

TEST_F(Records, GoNoFurtherWhenTheCommitIsRefused) {
    commit_succeeds = false;
    start();
    answer(3, true);
    answer(1, false);
    EXPECT_EQ(asked.size(), 4);
}

TEST_F(Records, GoToIdleNodesFirstAndToNoneThatHasLeft) {
    for (const char* name : {"0", "1", "2", "3", "4"}) members.set_draining(name, true, {});
    members.remove("5");
    start();
    EXPECT_THAT(asked, testing::ElementsAre("6", "7", "8", "9"));
    members.remove("0");
    answer(3, true);
    EXPECT_EQ(asked.size(), 8);
}

}  // namespace
}  // namespace ckpt::cdrm
