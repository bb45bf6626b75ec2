// `init`, `invite`, `join`, `members` and `revoke`.
#include "tests/cluster/harness/stepper.h"
#include "tests/cluster/trust/invited.h"

namespace ckpt::tests {
namespace {

namespace fs = std::filesystem;

TEST(Init, MakesPrivateKeysAndNeverReplacesACluster) {
    const Workplace place;
    const Words init = {"init", "--config", "etc/manager.toml", "--address", "2001:db8::7"};
    EXPECT_EQ(place.json(init)["manager"].text(), "[2001:db8::7]:7470");
    for (const char* key : {"etc/manager.key", "etc/admin.key"})
        EXPECT_EQ(fs::status(place / key).permissions(), fs::perms::owner_read | fs::perms::owner_write);

    const std::string before = place.read("etc/manager.key") + place.read("etc/manager.toml");
    EXPECT_TRUE(exits(place.ckpt(init), 2, {"exists"}));
    EXPECT_TRUE(
        exits(place.ckpt({"init", "--config", "etc/second.toml", "--address", "a.test"}), 2, {"another cluster's"}));
    EXPECT_EQ(place.read("etc/manager.key") + place.read("etc/manager.toml"), before);
    EXPECT_TRUE(
        exits(place.ckpt({"init", "--config", "b/manager.toml", "--address", "0.0.0.0"}), 2, {"cannot connect"}));
    EXPECT_TRUE(exits(place.ckpt({"invite", "--role", "user"}), 2, {"ckpt init"}));
}

TEST(Token, WorksOnceAndCanBeRunAgainByItsUser) {
    const OpenCluster cluster(1);
    const std::string token = cluster.token("user");
    const std::string wrapped = " " + token.substr(0, 60) + "\r\n" + token.substr(60) + "\n";
    EXPECT_EQ(cluster.json(as("alice", {"join", "-", "--name", "alice"}), wrapped)["name"].text(), "alice");
    EXPECT_EQ(fs::status(cluster / "alice.key").permissions(), fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_TRUE(exits(cluster.ckpt(as("alice", {"ls"})), 0));

    EXPECT_TRUE(exits(cluster.ckpt(as("bob", {"join", token})), 5, {"has been used"}));
    EXPECT_FALSE(cluster.has("bob.toml"));
    cluster.remove("alice.toml");  // as if `join` had been killed before its last step
    EXPECT_EQ(cluster.json(as("alice", {"join", token}))["name"].text(), "alice");
}

TEST(Token, IsRefusedWhenExpiredWithdrawnOrMistyped) {
    const OpenCluster cluster(1);
    const std::string brief = cluster.token("user", {"--expires", "1ms"});
    await("its end", [&] { return cluster.json({"members"})["invitations"].elements().empty(); });
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", brief})), 5, {"expired"}));

    std::string lab = cluster.token("user", {"--lab"});
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", lab, "--slots", "2"})), 2, {"for a node"}));
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", lab.substr(0, lab.size() - 4)})), 2, {"cut short"}));
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", "hello"})), 2, {"not a token"}));
    EXPECT_EQ(cluster.json({"revoke", lab})["role"].text(), "invitation");
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", lab})), 5, {"withdrawn"}));
    lab[30] = lab[30] == 'A' ? 'B' : 'A';
    EXPECT_TRUE(exits(cluster.ckpt(as("a", {"join", lab})), 2, {"mistyped"}));
}

TEST(Token, ForALabGivesEachANameThatNobodyHasHad) {
    const OpenCluster cluster(1);
    const std::string lab = cluster.token("user", {"--lab"});
    const std::string first = cluster.json(as("a", {"join", lab}))["name"].text();
    EXPECT_EQ(cluster.json(as("b", {"join", lab}))["name"].text(), first + "-2");
    cluster.json({"revoke", first});
    for (const std::string& taken : Words{first, "Admin", "node-0", "manager", "federation"})
        EXPECT_TRUE(exits(cluster.ckpt(as("c", {"join", lab, "--name", taken})), 2, {"is taken"}));
    EXPECT_TRUE(exits(cluster.ckpt(as("c", {"join", lab, "--name", "\033[2J"})), 2, {"cannot be a member's name"}));
    EXPECT_TRUE(exits(cluster.ckpt({"invite", "--role", "user", "--name", "node-0"}), 2, {"ckpt revoke node-0"}));
    EXPECT_EQ(cluster.json({"members"})["invitations"].at(0)["used"].number(), 2);
}

TEST(Revoke, CancelsAUsersJobAndKeepsTheirCheckpointsForANewKey) {
    const OpenCluster cluster(3);
    cluster.add("user", "alice");
    cluster.json(as("laptop", {"join", cluster.token("user", {"--name", "alice"})}));
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    const Words run = {"run", "--job", "job", "--", Stepper::program(), "2"};
    Command job = cluster.start(as("alice", run));
    const pid_t rank = stepper.reach("after-1");

    EXPECT_EQ(cluster.json({"revoke", "alice"})["cancelled_jobs"].texts(), Words{"job"});
    EXPECT_TRUE(exits(job.finish(), 5, {"member"}));
    await("the rank's end", [&] { return !is_running(rank); });
    cluster.kill("manager");
    cluster.up();
    for (const char* machine : {"alice", "laptop"})
        EXPECT_TRUE(exits(cluster.ckpt(as(machine, {"ls"})), 5, {"revoked"}));

    const std::string old_key = cluster.read("alice.key");
    cluster.add("user", "alice");
    EXPECT_NE(cluster.read("alice.key"), old_key);
    stepper.release("after-1");
    EXPECT_TRUE(prints(cluster.ckpt(as("alice", run)), "from 1\nto 2\n"));
    EXPECT_TRUE(exits(cluster.ckpt(as("laptop", {"ls"})), 5));
}

TEST(Revoke, RebuildsANodesFragmentsAndEndsItsRanks) {
    const OpenCluster cluster(4);
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    Command job = stepper.run(1, {"--scheme", "replica:3"});
    const pid_t rank = stepper.reach("after-1");
    const std::string node = stepper.node_of(0);
    cluster.reconfigure("manager", "\"15s\"", "\"1d\"");

    EXPECT_GT(cluster.json({"revoke", node})["fragments"].number(), 0);
    await("the revoked node to end its rank", [&] { return !is_running(rank); });
    await("the repair", [&] { return cluster.newest("job")["can_lose"].number() == 2; });
    EXPECT_EQ(cluster.json({"status"})["nodes"].elements().size(), 3);
    stepper.release("after-1");
    EXPECT_TRUE(prints(job.finish(), "from 0\nfrom 1\nto 3\n", {"no longer a member"}));
    EXPECT_TRUE(exits(cluster.ckpt({"revoke", "nobody"}), 3, {"ckpt members"}));
    EXPECT_TRUE(exits(cluster.ckpt({"revoke", "admin"}), 2, {"lock yourself out"}));
}

// The manager no longer knows that the second node exists, so that all have answered is no reason to free anything.
TEST(Joining, AgainAfterTheManagersDataIsLostLosesNothing) {
    OpenCluster cluster(1);
    cluster.add_node("first");
    cluster.json({"drain", "node-0"});
    cluster.put("early", "on the first node", "replica:1");
    cluster.add_node("second");
    cluster.json(as("first", {"pause"}));
    cluster.await_state("first", "busy");
    cluster.put("middle", "on the second node", "replica:1");
    cluster.json(as("first", {"resume"}));
    cluster.json(as("second", {"pause"}));
    cluster.await_state("first", "idle");
    cluster.await_state("second", "busy");
    cluster.put("late", "on the first node again", "replica:1");
    cluster.json(as("second", {"resume"}));

    cluster.kill("manager");
    cluster.remove(cluster.folder("manager") / "data");
    cluster.up();
    for (const char* node : {"first", "second"}) {
        cluster.add("node", node);
        cluster.await_state(node, "idle");
        EXPECT_TRUE(exits(cluster.ckpt({"recover-catalog"}), 0, {"yet to join again"}));
    }
    EXPECT_EQ(cluster.get("early"), "on the first node");
    EXPECT_EQ(cluster.get("middle"), "on the second node");
}

}  // namespace
}  // namespace ckpt::tests
