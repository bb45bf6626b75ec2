// The array codes, the paired layout and failure domains, on real nodes.
#include <algorithm>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

using base::MiB;

class Grid : public testing::Test {
protected:
    void start(unsigned nodes, const std::string& scheme) {
        cluster.emplace(nodes);
        cluster->put("job", bytes, scheme);
    }

    Words holders() const { return cluster->newest("job")["nodes"].texts(); }
    std::int64_t can_lose() const { return cluster->newest("job")["can_lose"].number(); }
    void await_whole() const {
        await("the repair", [&] { return cluster->newest("job")["missing_nodes"].texts().empty(); });
    }
    void lose_and_recover_catalog() const {
        cluster->kill("manager");
        cluster->remove(cluster->folder("manager") / "data");
        cluster->up();
        cluster->json({"recover-catalog"});
    }
    std::int64_t sent_by_put(const std::string& scheme) const {
        return cluster->json({"put", "job", "-", "--scheme", scheme}, bytes)["sent_bytes"].number();
    }

    const std::string bytes = random_bytes(2 * MiB + 12345);
    std::optional<LocalCluster> cluster;
};

// Each of these is five nodes wide, and survives two.
class NewScheme : public Grid, public testing::WithParamInterface<const char*> {};
INSTANTIATE_TEST_SUITE_P(Schemes, NewScheme, testing::Values("rdp:3", "bcode:5", "paired:5"), [](const auto& info) {
    const std::string scheme = info.param;
    return scheme.substr(0, scheme.find(':'));
});

TEST_P(NewScheme, IsReusedRepairedAndRecoveredAndSurvivesTwoNodes) {
    start(5, GetParam());
    EXPECT_EQ(cluster->newest("job")["scheme"].text(), GetParam());
    EXPECT_LT(sent_by_put(GetParam()), MiB / 10);
    // Only now, since a save would take a spare for a node that stalls.
    cluster->json({"cluster", "up", "cluster", "--nodes", "7"});
    const Words first = holders();
    ASSERT_EQ(first.size(), 5);
    cluster->kill_and_wipe(first[0]);
    cluster->kill_and_wipe(first[3]);
    await_whole();
    lose_and_recover_catalog();
    EXPECT_EQ(holders().size(), 5);
    EXPECT_EQ(cluster->json({"verify", "job"}).at(1)["can_lose"].number(), 2);

    cluster->switch_repair_off();
    cluster->kill(first[1]);
    cluster->kill(first[2]);
    EXPECT_EQ(can_lose(), 0);
    EXPECT_TRUE(cluster->get("job") == bytes);
    cluster->kill(first[4]);
    EXPECT_TRUE(exits(cluster->ckpt({"get", "job", "--to", "out"}), 4, {"needs 1 more of"}));
}

TEST_P(NewScheme, NarrowsWithoutLosingItsToleranceForRunsAndImports) {
    start(3, GetParam());
    EXPECT_EQ(can_lose(), 2);
    EXPECT_LT(sent_by_put(GetParam()), MiB / 10);
    cluster->json({"export", "job", "--to", "exported"});
    cluster->json({"import", "copy", "exported", "--scheme", GetParam()});
    EXPECT_TRUE(
        exits(cluster->ckpt({"run", "--job", "steps", "--scheme", GetParam(), "--", Stepper::program(), "3"}), 0));
    cluster->kill("node-0");
    cluster->kill("node-1");
    EXPECT_TRUE(cluster->get("copy") == bytes);
}

class Paired : public Grid {
protected:
    // Fragments i and 4 + i on each holder, and nothing on the other nodes that are named.
    void await_pairs(const Words& emptied = {}) const {
        await("the pairs", [&] {
            const Words nodes = holders();
            const auto has_pair = [&](const std::string& node) {
                const std::vector<base::Path> files = cluster->fragments(node);
                return files.size() == 2 && files[1].native().back() - files[0].native().back() == 4;
            };
            const auto is_empty = [&](const std::string& node) { return cluster->fragments(node).empty(); };
            return nodes.size() == 4 && std::ranges::all_of(nodes, has_pair) && std::ranges::all_of(emptied, is_empty);
        });
    }
};

TEST_F(Paired, MendsHalfOfAPairBesideTheOtherHalf) {
    start(6, "paired:4");
    const Words first = holders();
    cluster->switch_repair_off();
    for (unsigned i = 0; i < 3; ++i) cluster->remove(cluster->fragments(first[i]).at(i % 2));
    const Outcome verified = cluster->ckpt({"verify", "job"});
    EXPECT_TRUE(holds(verified.out, "5 of 8 fragments intact; it can lose 0 nodes"));
    await("the manager to hear", [&] { return can_lose() == 0; });

    cluster->reconfigure("manager", "repair_rate = 0", "repair_rate = \"200MB/s\"");
    await("the repair", [&] { return can_lose() == 2; });
    await_pairs();
    EXPECT_EQ(holders(), first);
}

TEST_F(Paired, MovesAsAPairAndIsTakenBackAsAPair) {
    start(5, "paired:4");
    const std::string drained = holders().at(0);
    cluster->json({"drain", drained});
    await_pairs({drained});
    cluster->json({"drain", "--undo", drained});

    // Its pair is rebuilt on the only spare node, which is then lost in turn.
    const std::string away = holders().at(0);
    cluster->reconfigure("manager", "repair_delay = \"15s\"", "repair_delay = \"0s\"");
    cluster->kill(away);
    await_whole();
    await_pairs();
    cluster->kill_and_wipe(drained);
    EXPECT_EQ(can_lose(), 1);
    cluster->switch_repair_off();  // and start every node
    await_whole();
    await_pairs({drained});
    EXPECT_TRUE(exits(cluster->ckpt({"verify", "job"}), 0));
}

TEST_F(Paired, IsReadAroundAFrozenNode) {
    start(4, "paired:4");
    cluster->freeze("node-1");
    EXPECT_TRUE(cluster->get("job") == bytes);
    cluster->thaw("node-1");
}

TEST_F(Grid, SpreadsOverRoomsKeepsThatThroughADrainAndSurvivesARoom) {
    cluster.emplace(9);
    const auto room_of = [](const std::string& node) { return std::string(1, "aaabbbccc"[node.back() - '0']); };
    cluster->down();
    for (int i = 0; i < 9; ++i) {
        const std::string node = "node-" + std::to_string(i);
        cluster->edit(cluster->folder(node) / "config.toml", "[node]\n",
                      "[node]\nroom = \"" + room_of(node) + "\"\nswitch = \"core\"\n");
    }
    cluster->up();
    EXPECT_EQ(cluster->node("node-4")["labels"]["room"].text(), "b");
    EXPECT_TRUE(holds(cluster->ckpt({"status"}).out, "room=b switch=core"));

    cluster->put("job", bytes, "ida:4+2");
    cluster->json({"drain", holders().at(2)});
    EXPECT_TRUE(holds(cluster->ckpt({"ls"}).out, "2 nodes, 1 room, 0 switches"));
    EXPECT_EQ(cluster->newest("job")["can_lose_domains"]["room"].number(), 1);

    for (const char* node : {"node-0", "node-1", "node-2"}) cluster->kill_and_wipe(node);
    EXPECT_EQ(cluster->newest("job")["can_lose_domains"]["room"].number(), 0);
    EXPECT_TRUE(cluster->get("job") == bytes);
}

}  // namespace
}  // namespace ckpt::tests
