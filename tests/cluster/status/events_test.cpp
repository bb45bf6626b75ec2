// `ckpt events`.
#include "tests/cluster/status/watched_cluster.h"

namespace ckpt::tests {
namespace {

TEST(Events, TellAJobsStoryWithItsReasonsAndOutliveTheManager) {
    const WatchedCluster cluster(4);
    const Stepper stepper(cluster);
    stepper.hold("before-2");
    Command run = stepper.run(1);
    stepper.reach("before-2");
    const std::string node = stepper.node_of(0);
    cluster.kill(node);
    stepper.reach("before-2");
    stepper.release("before-2");
    ASSERT_TRUE(exits(run.finish(), 0));

    const Words options = {"job", "--kind", "job,save"};
    const Words story = {"job.submitted", "job.started",    "save.committed", "job.interrupted",
                         "job.restarted", "save.committed", "save.committed", "job.finished"};
    EXPECT_EQ(cluster.events("kind", options), story);
    const Words texts = cluster.events("text", options);
    EXPECT_TRUE(holds(texts.at(3), node));
    EXPECT_TRUE(holds(texts.at(4), "from checkpoint 1"));
    EXPECT_TRUE(
        holds(cluster.events("text", {"--node", node, "--kind", "node", "--problems"}).at(0), node + " is offline: "));
    EXPECT_EQ(cluster.events("kind", options + Words{"-n", "2"}), Words(story.end() - 2, story.end()));

    cluster.kill("manager");
    cluster.up();
    EXPECT_EQ(cluster.events("text", options + Words{"--since", "1h"}), texts);
    EXPECT_EQ(cluster.events("kind", {"--kind", "manager"}), Words(2, "manager.started"));
}

TEST(Events, TellOfDamageAndItsRepair) {
    const WatchedCluster cluster(3);
    cluster.put("job", random_bytes(100'000), "ida:2+1");
    const base::Path file = cluster.fragments("node-1").at(0);
    std::string content = cluster.read(file);
    content[content.size() / 3] ^= 1;
    cluster.write(file, content);
    cluster.ckpt({"verify", "job"});
    const Words options = {"job", "--kind", "damage,repair"};
    await("the repair", [&] { return cluster.events("text", options).size() >= 2; });
    EXPECT_EQ(cluster.events("text", options), (Words{"node-1 has lost 1 fragment of job 'job': damaged, and set aside",
                                                      "node-1 rebuilt 1 fragment of job 'job'"}));
}

TEST(Events, AreFollowedAcrossARestartOfTheManagerEachOnce) {
    const WatchedCluster cluster(1);
    cluster.put("job", "1", "replica:1");
    Command follow = cluster.start({"events", "--follow", "--kind", "save", "--json"});
    await_output(follow, "version 1 of");
    cluster.kill("manager");
    await_output(follow, "cannot reach the manager");
    cluster.up();
    cluster.put("job", "2", "replica:1");
    await_output(follow, "version 2 of");
    const std::string lines = follow.out();
    EXPECT_EQ(occurrences(lines, "save.committed"), 2);
    EXPECT_EQ(Json::parse(lines.substr(0, lines.find('\n')))["version"].number(), 1);
}

TEST(Events, TellOfMembersButNeverGiveAwayAToken) {
    const WatchedCluster cluster(1);
    const std::string token = cluster.json({"invite", "--role", "user", "--name", "ada"})["token"].text();
    cluster.json({"join", token, "--config", cluster.path() / "ada/client.toml"});
    cluster.put("job", "bytes", "replica:1");
    cluster.json({"revoke", "node-0"});
    EXPECT_FALSE(holds(cluster.ckpt({"status"}).out, "bring back"));
    EXPECT_EQ(cluster.events("kind", {"--kind", "member"}),
              (Words{"member.invited", "member.joined", "member.revoked"}));
    EXPECT_EQ(cluster.events("text", {"--node", "node-0", "--kind", "member"}), Words{"admin revoked the node node-0"});
    EXPECT_FALSE(holds(cluster.ckpt({"events"}).out, token.substr(token.size() / 2)));
}

TEST(Events, OfTheEmbeddedClusterLeaveOutItsComingAndGoing) {
    const Workplace place;
    place.put("job", "bytes");
    const std::vector<Json> events = place.json({"events"}).elements();
    ASSERT_EQ(events.size(), 1);
    EXPECT_EQ(events[0]["kind"].text(), "save.committed");
}

TEST(Events, BadOptionsNameTheChoices) {
    const Workplace place;
    EXPECT_TRUE(exits(place.ckpt({"events", "--kind", "job,nodes"}), 2, {"'nodes'", "manager, member, node,"}));
    EXPECT_TRUE(exits(place.ckpt({"events", "--kind", "node.gone"}), 2, {"node.offline"}));
    EXPECT_TRUE(exits(place.ckpt({"events", "--since", "yesterday"}), 2, {"--since", "not a time"}));
    EXPECT_TRUE(exits(place.ckpt({"status", "--every", "0s"}), 2, {"--every", "at least"}));
}

}  // namespace
}  // namespace ckpt::tests
