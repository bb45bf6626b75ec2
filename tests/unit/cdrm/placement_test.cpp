#include "cdrm/placement.h"

#include "tests/support/errors.h"

namespace ckpt::cdrm {
namespace {

using schemas::NodeState;
using Names = std::set<std::string>;

class Placing : public testing::Test {
protected:
    void have_nodes(unsigned count) {
        while (nodes.size() < count) {
            const std::string name = fmt::format("n{}", nodes.size());
            nodes[name] = {
                .name = name,
                .report = {.boot = base::BootId::random(), .store = base::StoreId::random(), .free_bytes = base::GiB},
                .state = NodeState::idle};
        }
    }
    Placement place() {
        std::vector<const Node*> all;
        for (const auto& [name, node] : nodes) all.push_back(&node);
        return place_segment(request, all);
    }
    Names group() {
        Names names;
        for (const Node* target : place().targets) names.insert(target->name);
        return names;
    }

    std::map<std::string, Node> nodes;
    PlacementRequest request{.job = "heat", .scheme = "ida:3+2", .size_bytes = base::MiB};
};

TEST_F(Placing, KeepsAJobOnOneGroupAndReplacesALostNodeByOneOther) {
    have_nodes(30);
    Names before = group();
    request.rank = 7;
    EXPECT_EQ(group(), before);
    nodes[before.extract(before.begin()).value()].state = NodeState::offline;
    EXPECT_THAT(group(), testing::AllOf(testing::SizeIs(5), testing::IsSupersetOf(before)));
}

TEST_F(Placing, SpreadsDifferentJobs) {
    have_nodes(30);
    const Names first = group();
    request.job = "cold";
    EXPECT_NE(group(), first);
}

TEST_F(Placing, UsesTheJobsOwnNodesLast) {
    have_nodes(10);
    request.job_nodes = group();
    for (const std::string& name : group()) EXPECT_FALSE(request.job_nodes.contains(name));
}

TEST_F(Placing, PutsTheFirstReplicaOnTheRanksOwnNode) {
    have_nodes(10);
    request.scheme = "replica:2";
    request.job_nodes = {"n3", "n4"};
    for (const std::string& own : request.job_nodes) {
        request.own_node = own;
        EXPECT_EQ(place().targets[0]->name, own);
    }
}

TEST_F(Placing, TakesOneNodeFromAFailureDomain) {
    have_nodes(6);
    for (const char* name : {"n0", "n1", "n2"}) nodes[name].report.domain = "lab";
    EXPECT_THAT(group(), testing::AllOf(testing::SizeIs(4), testing::IsSupersetOf({"n3", "n4", "n5"})));
}

TEST_F(Placing, NarrowsTheDataButNeverTheParity) {
    have_nodes(5);
    nodes["n0"].report.free_bytes = 0;
    request.avoid = {nodes["n1"].report.store};
    EXPECT_EQ(place().scheme.data, 1);
    EXPECT_EQ(place().scheme.parity, 2);
    EXPECT_THAT(place().warning, testing::HasSubstr("n0 full, n1 failed"));
    nodes["n2"].state = NodeState::offline;
    EXPECT_THAT([&] { place(); }, tests::fails_with(base::Code::unavailable, "n2 offline"));
}

TEST_F(Placing, DoesNotLetAnOutageLowerTheAutomaticParity) {
    have_nodes(4);
    request.scheme = "auto";
    EXPECT_EQ(to_string(place().scheme), "ida:2+2");
    nodes["n0"].state = nodes["n1"].state = NodeState::offline;
    EXPECT_THAT([&] { place(); }, tests::fails_with(base::Code::unavailable, "3 usable nodes"));
}

}  // namespace
}  // namespace ckpt::cdrm
