// The grid rebuilds what it loses, and empties nodes that must go.
#include <algorithm>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

class Repair : public testing::Test {
protected:
    void start(unsigned nodes, const std::string& scheme, const std::string& delay = "1h") {
        cluster.emplace(nodes);
        cluster->reconfigure("manager", "repair_delay = \"15s\"", "repair_delay = \"" + delay + "\"");
        cluster->put("job", bytes, scheme);
    }

    Words holders() const { return cluster->newest("job")["nodes"].texts(); }
    bool holds_fragments(const std::string& node) const { return std::ranges::count(holders(), node) > 0; }
    std::int64_t can_lose() const { return cluster->newest("job")["can_lose"].number(); }
    std::int64_t repairs(const char* kind) const { return cluster->json({"status"})["repairs"][kind].number(); }
    void await_margin(int margin) const {
        await("the margin to be " + std::to_string(margin), [&] { return can_lose() == margin; });
    }

    void flip_a_bit(const std::string& node) const {
        const base::Path file = cluster->fragments(node).at(0);
        std::string content = base::read_file(file);
        content[content.size() / 2] ^= 1;
        cluster->write(file, content);
    }

    const std::string bytes = random_bytes(2 * base::MiB + 12345);
    std::optional<LocalCluster> cluster;
};

TEST_F(Repair, OutlastsFourNodesDestroyedOneAfterAnother) {
    start(10, "ida:4+2", "0s");
    for (int loss = 0; loss < 4; ++loss) {
        // By name, so that a fragment that was itself rebuilt is lost again sooner or later.
        const std::string victim = holders().at(0);
        cluster->kill_and_wipe(victim);
        await("the repair", [&] { return !holds_fragments(victim); });
        EXPECT_EQ(can_lose(), 2);
    }
    EXPECT_TRUE(exits(cluster->ckpt({"verify", "job"}), 0));
    EXPECT_TRUE(cluster->get("job") == bytes);
}

TEST_F(Repair, WaitsOutAnAbsenceUntilTheMarginIsUsedUp) {
    start(6, "ida:2+2");
    const Words first = holders();
    cluster->kill(first[0]);
    await("the survey", [&] { return repairs("waiting") == 1; });
    EXPECT_EQ(can_lose(), 1);

    cluster->kill(first[1]);
    await_margin(2);
    cluster->kill(first[2]);
    cluster->kill(first[3]);
    EXPECT_TRUE(cluster->get("job") == bytes);
}

TEST_F(Repair, HasAReturningNodeDropWhatWasRebuiltElsewhere) {
    start(4, "parity:2");
    const std::string away = holders().at(0);
    cluster->kill(away);
    await_margin(1);
    cluster->up();
    await("the surplus to go", [&] { return cluster->fragments(away).empty(); });
    EXPECT_EQ(cluster->fragment_count(), 3);
    EXPECT_TRUE(exits(cluster->ckpt({"verify", "job"}), 0));
}

TEST_F(Repair, RefillsAWipedNodeAtOnce) {
    start(4, "ida:2+2");
    const std::string original = base::read_file(cluster->fragments("node-2").at(0));
    cluster->kill_and_wipe("node-2");
    cluster->up();
    await_margin(2);
    EXPECT_TRUE(base::read_file(cluster->fragments("node-2").at(0)) == original);
}

TEST_F(Repair, FollowsAReadThatFindsDamage) {
    start(3, "ida:2+1");
    flip_a_bit("node-1");
    EXPECT_TRUE(exits(cluster->ckpt({"verify", "job"}), 1));
    await("the repair", [&] { return cluster->ckpt({"verify", "job"}).status == 0; });
}

TEST_F(Repair, FollowsAScrubThatFindsRot) {
    start(3, "ida:2+1");
    const std::string original = base::read_file(cluster->fragments("node-1").at(0));
    flip_a_bit("node-1");
    cluster->reconfigure("node-1", "[node]\n", "[node]\nscrub_every = \"200ms\"\n");
    await("the scrub", [&] { return !files_in(cluster->folder("node-1") / "data/damaged").empty(); });
    await("the repair", [&] { return !cluster->fragments("node-1").empty(); });
    EXPECT_TRUE(base::read_file(cluster->fragments("node-1").at(0)) == original);
}

TEST_F(Repair, DrainsANodeEvenOfTheOnlyCopy) {
    start(2, "replica:1");
    const std::string node = holders().at(0);
    EXPECT_TRUE(prints(cluster->ckpt({"drain", node}), node + " is empty, and can be taken away.\n"));
    cluster->kill("manager");
    cluster->up();
    EXPECT_EQ(cluster->node(node)["state"].text(), "draining");
    cluster->put("other", "x", "replica:1");
    await("its files to go", [&] { return cluster->fragments(node).empty(); });
    cluster->kill_and_wipe(node);
    EXPECT_TRUE(cluster->get("job") == bytes);
}

TEST_F(Repair, NeverDrainsANodeAtTheCostOfRedundancy) {
    start(3, "ida:2+1");
    EXPECT_TRUE(exits(cluster->ckpt({"drain", "node-0"}), 4, {"no idle node can take 1 fragment", "--undo"}));
    EXPECT_EQ(can_lose(), 1);
    EXPECT_TRUE(exits(cluster->ckpt({"drain", "--undo", "node-0"}), 0));
    EXPECT_EQ(cluster->node("node-0")["state"].text(), "idle");
    EXPECT_TRUE(exits(cluster->ckpt({"drain", "node-9"}), 3, {"no node 'node-9'"}));
}

TEST_F(Repair, ShrinksANodeWhoseOwnerNeedsTheDisk) {
    start(4, "ida:2+1");
    const std::string node = holders().at(0);
    cluster->reconfigure(node, "min_free = \"64MiB\"", "min_free = \"9000TB\"");
    await("the handover", [&] { return cluster->fragments(node).empty(); });
    EXPECT_EQ(can_lose(), 1);
    EXPECT_TRUE(exits(cluster->ckpt({"verify", "job"}), 0));
}

}  // namespace
}  // namespace ckpt::tests
