// `ckpt status`.
#include <algorithm>

#include "tests/cluster/status/watched_cluster.h"

namespace ckpt::tests {
namespace {

TEST(Status, ItsFirstLineThePageAndTheMetricsAgreeAsNodesAreLost) {
    const WatchedCluster cluster(4);
    EXPECT_EQ(cluster.headline(), "Everything is safe: nothing is stored yet.");
    cluster.put("thesis", "bytes", "ida:2+2");
    const auto expect = [&](const std::string& safety, const std::string& headline, int http_status) {
        EXPECT_EQ(cluster.headline(), headline);
        EXPECT_EQ(cluster.json({"status"})["safety"].text(), safety);
        await("the metrics",
              [&] { return holds(cluster.fetch("/metrics").body, "ckpt_safety{level=\"" + safety + "\"} 1"); });
        EXPECT_TRUE(holds(cluster.fetch("/").body, "class=\"verdict " + safety));
        EXPECT_EQ(cluster.fetch("/healthz/safe").body, headline + "\n");
        EXPECT_EQ(cluster.fetch("/healthz/safe").status, http_status);
        EXPECT_EQ(cluster.fetch("/healthz").status, 200);
    };
    expect("safe", "Everything is safe: any 2 nodes can be lost.", 200);
    cluster.kill("node-0");
    expect("degraded", "Safe for now: job 'thesis' has lost redundancy, but any one node can be lost.", 200);
    cluster.kill("node-1");
    expect("at_risk", "AT RISK: job 'thesis' could lose work.", 503);
    cluster.kill("node-2");
    expect("out_of_reach", "NOT SAFE: job 'thesis' cannot be restored now.", 503);
    EXPECT_TRUE(holds(cluster.ckpt({"status"}).out, "needs 1 more of node-0, node-1, node-2; bring back node-0"));
    await("the risk to be logged", [&] { return !cluster.events("kind", {"--kind", "safety.lost"}).empty(); });
    cluster.up();
    expect("safe", "Everything is safe: any 2 nodes can be lost.", 200);
    await("its end to be logged", [&] {
        return cluster.events("kind", {"--kind", "safety"}).back() == "safety.regained";
    });
}

TEST(Status, AJobWhoseSaveHasFailedIsAtRiskUntilOneSucceeds) {
    const WatchedCluster cluster(2);
    cluster.json({"pause", "--config", cluster.folder("node-1") / "config.toml"});
    cluster.await_state("node-1", "busy");
    const Command wrap =
        cluster.start({"wrap", "--job", "job", "--dir", "work", "--every", "100ms", "--scheme", "replica:2", "--", "sh",
                       "-c", "mkdir -p work; echo state >work/restart; exec sleep 600"});
    await("the failure", [&] { return !cluster.events("text", {"--kind", "save.failed"}).empty(); });
    await("the verdict", [&] { return holds(cluster.ckpt({"status"}).out, "[at risk] job 'job' failed to save: "); });
    cluster.json({"resume", "--config", cluster.folder("node-1") / "config.toml"});
    await("a save", [&] { return cluster.headline() == "Everything is safe: any one node can be lost."; });
}

TEST(Status, AndEventsShowAUserTheirOwnJobsAlone) {
    const WatchedCluster cluster(3);
    const Words ada = cluster.add_user("ada", "ada");
    const Words bob = cluster.add_user("bob", "bob");
    cluster.json(ada + Words{"put", "secret-plan", "-", "--scheme", "replica:1"}, "bytes");
    cluster.json(ada + Words{"run", "--detach", "--job", "secret-queue", "-n", "9", "--", "true"});
    cluster.json(bob + Words{"put", "open", "-", "--scheme", "replica:3"}, "bytes");

    EXPECT_EQ(cluster.headline(), "AT RISK: job 'secret-plan' could lose work.");
    EXPECT_EQ(cluster.headline(ada), cluster.headline());
    EXPECT_TRUE(holds(cluster.ckpt(ada + Words{"status"}).out, "secret-queue"));
    EXPECT_EQ(cluster.headline(bob), "Everything of yours is safe: any 2 nodes can be lost.");
    EXPECT_FALSE(holds(cluster.ckpt(bob + Words{"status", "--all"}).out, "secret"));
    EXPECT_FALSE(holds(cluster.ckpt(bob + Words{"status"}).out, "http:"));

    EXPECT_EQ(cluster.events("job", bob), Words{"open"});
    EXPECT_EQ(cluster.events("job", bob + Words{"secret-plan"}), Words{});
    EXPECT_EQ(cluster.events("job", {"--kind", "save"}), (Words{"secret-plan", "open"}));
}

TEST(Status, IsWatchedThroughTheLossOfANodeAndOfTheManager) {
    const WatchedCluster cluster(2);
    cluster.put("job", "bytes", "replica:2");
    Command piped = cluster.start({"status", "--every", "100ms", "--json"});
    Command drawn = cluster.spawn(
        {"env", "TERM=xterm", "NO_COLOR=", "script", "-qfc", "ckpt status --watch --every 100ms", "/dev/null"});
    await_output(piped, R"({"safety":"safe")");
    await_output(drawn, "\x1b[H\x1b[2K\x1b[1;32mEverything is safe");
    cluster.kill("manager");
    await_output(piped, R"({"safety":"unknown")");
    await_output(drawn, "Not known: cannot reach the manager");
    cluster.up();
    cluster.kill("node-0");
    await_output(piped, R"({"safety":"at_risk")");
    await_output(drawn, "AT RISK");
}

TEST(Names, OfJobsNodesAndMembersAndReasonsPutNoEscapeOnTheTerminal) {
    const WatchedCluster cluster(2);
    const std::string escapes = R"(\u001b[2J\u009b31m\r\n)";
    cluster.edit(cluster.folder("manager") / "config.toml", "\"node-1\"", "\"node" + escapes + "\"");
    cluster.edit(
        cluster.folder("node-1") / "config.toml", "[owner]\n",
        "[owner]\ncommand = 'test ! -e busy || { printf \"why\\033[2J\"; exit 1; }'\ncommand_every = \"1s\"\n");
    cluster.edit(cluster.folder("manager") / "config.toml", "\"admin\"", "\"member" + escapes + "\"");
    for (const char* daemon : {"manager", "node-1"}) kill_process(cluster.pid(daemon));
    // `cluster up` would wait for the node under its old name.
    const Command manager = cluster.start({"manager", "--config", cluster.folder("manager") / "config.toml"});
    const Command node = cluster.start({"node", "--config", cluster.folder("node-1") / "config.toml"});
    await("both nodes", [&] { return holds(cluster.ckpt({"status"}).out, "Nodes: 2 idle."); });

    const std::string job = "job\x1b[2J\x1b]0;title\x07\x9b\xff\r\n";
    cluster.put(job, "bytes", "replica:1");
    cluster.json({"run", "--detach", "--job", job, "-n", "3", "--", "true"});
    cluster.write(cluster.folder("node-1") / "busy", "");
    await("the reason", [&] { return holds(cluster.ckpt({"status"}).out, "why"); });

    for (const char* command : {"status", "events"}) {
        const std::string text = cluster.ckpt({command}).out;
        for (const char* name : {"job", "node", "member", "why"})
            EXPECT_TRUE(holds(text, name + std::string("\\x1b[2J")));
        for (const std::string& out : {text, cluster.ckpt({command, "--json"}).out})
            EXPECT_TRUE(std::ranges::all_of(out, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); })) << out;
    }
}

}  // namespace
}  // namespace ckpt::tests
