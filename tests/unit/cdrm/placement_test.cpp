#include "cdrm/placement/placement.h"

#include <algorithm>

#include "cdrm/topology/failure_domains.h"
#include "common/segment/layout.h"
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
    std::vector<const Node*> list() const {
        std::vector<const Node*> all;
        for (const auto& [name, node] : nodes) all.push_back(&node);
        return all;
    }
    Placement place() { return place_segment(request, list()); }
    // A letter for each node, from n0 on. A space leaves it without.
    void label(const std::string& kind, const std::string& letters) {
        have_nodes(letters.size());
        for (std::size_t i = 0; i < letters.size(); ++i) {
            if (letters[i] != ' ') nodes[fmt::format("n{}", i)].report.labels.push_back({kind, {letters[i]}});
        }
    }
    // The label of each fragment's node, sorted.
    std::string labels(std::string_view kind) {
        std::string letters;
        for (const Node* target : place().targets) letters += label_of(*target, {kind, ""});
        std::ranges::sort(letters);
        return letters;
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

TEST_F(Placing, GivesEachOfAJobsNodesOneOtherRanksReplicaWhenThereIsNoSpare) {
    have_nodes(9);
    request.scheme = "replica:2";
    for (const auto& [name, node] : nodes) request.job_nodes.insert(name);
    Names holders;
    for (const std::string& own : request.job_nodes) {
        request.own_node = own;
        holders.insert(place().targets[1]->name);
    }
    EXPECT_EQ(holders, request.job_nodes);
}

TEST_F(Placing, TakesOneNodeFromAFailureDomain) {
    have_nodes(6);
    for (const char* name : {"n0", "n1", "n2"}) nodes[name].report.domain = "lab";
    EXPECT_THAT(group(), testing::AllOf(testing::SizeIs(4), testing::IsSupersetOf({"n3", "n4", "n5"})));
}

TEST_F(Placing, SpreadsEveryJobAndEveryGroupEvenlyOverRoomsAndRacks) {
    label("room", "aabbbbccccccccccccccccccc");
    label("rack", "pqrrrstuuuuuuuuuuuuuuuuuu");
    request.scheme = "ida:4+2";
    for (unsigned job = 0; job < 20; ++job) {
        request.job = std::to_string(job);
        request.rank = 16 * job;
        EXPECT_EQ(labels("room"), "aabbcc");
        EXPECT_EQ(labels("rack"), "pqrstu");
    }
}

TEST_F(Placing, SpreadsOverKindsThatCutAcrossEachOther) {
    // Whoever takes n0 first has to give it up again.
    label("room", "aab");
    label("switch", "xyx");
    request.scheme = "ida:1+1";
    for (unsigned job = 0; job < 20; ++job) {
        request.job = std::to_string(job);
        EXPECT_EQ(group(), (Names{"n1", "n2"}));
    }
}

TEST_F(Placing, DoesNotNarrowForLackOfRoomsButStillObeysDomains) {
    label("room", "aaaaaab");
    nodes["n0"].report.domain = nodes["n6"].report.domain = "fuse";
    request.scheme = "ida:4+2";
    EXPECT_EQ(group(), (Names{"n1", "n2", "n3", "n4", "n5", "n6"}));
}

TEST_F(Placing, ReplacesALostNodeByOneOtherInItsRoom) {
    label("room", "aaaaabbbbbccccc");
    request.scheme = "ida:4+2";
    Names before = group();
    nodes[before.extract(before.begin()).value()].state = NodeState::offline;
    EXPECT_THAT(group(), testing::IsSupersetOf(before));
    EXPECT_EQ(labels("room"), "aabbcc");
}

TEST_F(Placing, RebuildsInTheEmptiestRoomCountingASiblingWhereItIsGoing) {
    label("room", "aaaabbbccc");
    const auto store = [&](const char* name) { return nodes[name].report.store; };
    const Siblings siblings{{store("n2"), store("n4"), store("n5"), store("n7"), store("n8")}, {store("n0")}};
    request.avoid = {store("n1")};
    for (unsigned job = 0; job < 20; ++job) {
        request.job = std::to_string(job);
        EXPECT_EQ(place_share(request, siblings, list())->name, "n3");
    }
}

TEST_F(Placing, SeesThatASegmentWouldBeSaferOnceARoomIsBack) {
    label("room", "aaabbbcc");
    request.scheme = "ida:4+2";
    const auto placed = [&] {
        schemas::SegmentRecord record{.shape = segment::shape_for(place().scheme, base::MiB)};
        for (const Node* target : place().targets) record.stores.push_back(target->report.store);
        return record;
    };
    nodes["n6"].state = nodes["n7"].state = NodeState::offline;
    const schemas::SegmentRecord in_two_rooms = placed();
    EXPECT_FALSE(could_spread_wider("heat", in_two_rooms, list()));
    nodes["n6"].state = nodes["n7"].state = NodeState::idle;
    EXPECT_TRUE(could_spread_wider("heat", in_two_rooms, list()));
    EXPECT_FALSE(could_spread_wider("heat", placed(), list()));
}

TEST_F(Placing, CountsTheDomainsThatCanBeLostWithTheWorstLuck) {
    label("room", "aabbcc");
    label("rack", "ppp   ");
    using Margins = std::vector<schemas::DomainMargin>;
    std::vector<const Node*> readers = list();
    EXPECT_EQ(domain_margins({{4, readers}}), (Margins{{"room", 1}, {"rack", 0}}));
    EXPECT_EQ(domain_margins({{1, readers}, {2, readers}}), (Margins{{"room", 2}, {"rack", 2}}));
    readers[0] = nullptr;
    EXPECT_EQ(domain_margins({{4, readers}}), (Margins{{"room", 0}, {"rack", 0}}));
    EXPECT_EQ(domain_margins({{6, readers}}), Margins{});
}

TEST_F(Placing, GivesEachNodeADataAndAParityFragmentIfItHasRoomForBoth) {
    have_nodes(5);
    request.scheme = "paired:4";
    nodes["n0"].report.free_bytes = 400 * base::KiB;
    EXPECT_EQ(group(), (Names{"n1", "n2", "n3", "n4"}));
    const std::vector<const Node*> targets = place().targets;
    ASSERT_EQ(targets.size(), 8);
    for (unsigned i = 0; i < 4; ++i) EXPECT_EQ(targets[i], targets[4 + i]);
    nodes["n1"].state = NodeState::offline;
    EXPECT_THAT(place().warning, testing::HasSubstr("paired:4 narrowed to ida:1+2"));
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

TEST_F(Placing, SetsTheAutomaticParityByTheNodesThatAreThereToStore) {
    have_nodes(3);
    request.scheme = "auto";
    nodes["n0"].report.free_bytes = 0;
    EXPECT_THAT([&] { place(); }, tests::fails_with(base::Code::unavailable, "n0 full"));
    nodes["n0"].report.only_computes = true;
    EXPECT_EQ(to_string(place().scheme), "replica:2");
    request.scheme = "replica:3";
    EXPECT_THAT([&] { place(); }, tests::fails_with(base::Code::unavailable, "n0 only computes"));
}

TEST_F(Placing, GivesASlowNodesPlaceToASpareIfThereIsOne) {
    have_nodes(5);
    request.slow = {nodes["n2"].report.store};
    EXPECT_THAT(group(), testing::AllOf(testing::SizeIs(5), testing::Contains("n2")));
    have_nodes(6);
    EXPECT_EQ(group(), (Names{"n0", "n1", "n3", "n4", "n5"}));
}

TEST_F(Placing, KeepsASlowNodeRatherThanLoseSafety) {
    have_nodes(6);
    request.slow = {nodes["n4"].report.store};
    request.job_nodes = {"n5"};
    EXPECT_THAT(group(), testing::Contains("n4"));
    request.job_nodes.clear();
    label("room", "aabbca");
    EXPECT_THAT(group(), testing::Contains("n4"));
}

}  // namespace
}  // namespace ckpt::cdrm
