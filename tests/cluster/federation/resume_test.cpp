// Restarting from a checkpoint that is in other clusters.
#include "tests/cluster/federation/member_cluster.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

// The three hosts are peers of the home alone, not of each other.
TEST(RemoteResume, SurvivesTheLossOfTheHomeClusterAndOneMore) {
    const MemberCluster home("home"), a("a"), b("b"), c("c");
    for (const MemberCluster* host : {&a, &b, &c}) home.peer_with(*host);
    const std::string key = a.path() / "data.key";
    a.json({"keygen", key});
    Stepper(home).hold("after-3");
    const Command first = Stepper(home).run(2, {"--remote-every", "2", "--key-file", key});
    Stepper(home).reach("after-3");
    home.await_remote(2, 1);
    for (const MemberCluster* host : {&a, &b, &c}) host->await_held({2});
    EXPECT_EQ(home.remote().at(0)["scheme"].text(), "ida:16+16");
    EXPECT_EQ(home.remote().at(0)["clusters"].texts(), (Words{"a", "b", "c"}));

    home.destroy();
    c.destroy();
    EXPECT_TRUE(prints(Stepper(a).run(2, {"--key-file", key}).finish(), "from 2\nto 3\n",
                       {"cluster home does not answer", "resuming job 'job' from checkpoint 2"}));

    // It has finished, so neither this cluster nor another takes it up again.
    await("b to hear of it", [&] { return b.remote().at(0)["reason"].text().starts_with("the job has gone on"); });
    EXPECT_TRUE(prints(Stepper(a).run(2).finish(), "from 0\nto 3\n"));
    Command third = Stepper(b).run(2);
    await_output(third, "has gone on in");
    EXPECT_EQ(third.out(), "");
}

TEST(RemoteResume, WaitsWhileTooFewClustersAnswerAndThenGoesOnFromItsNewHome) {
    const MemberCluster home("home"), a("a"), b("b");
    home.peer_with(a);
    home.peer_with(b);
    a.peer_with(b);
    Stepper(home).hold("after-1");
    const Command first = Stepper(home).run(1, {"--remote-every", "1", "--remote-scheme", "parity:3"});
    home.await_remote(1, 0);
    a.await_held({1});
    b.await_held({1});
    home.destroy();
    b.down();

    EXPECT_TRUE(exits(a.spawn({"env", "CKPT_JOB=job", Stepper::program(), "3"}).finish(), 1, {"out of reach", "b: "}));
    Stepper(a).hold("after-2");
    Command second = Stepper(a).run(1, {"--remote-every", "1"});
    await_output(second, "is waiting: version 1 of job 'job' of cluster home is out of reach");
    EXPECT_EQ(second.out(), "");
    b.up();
    await_output(second, "from 1\n");

    a.await_remote(2, 0);
    a.destroy();
    EXPECT_TRUE(prints(b.spawn({"env", "CKPT_JOB=job", Stepper::program(), "3"}).finish(), "from 2\nto 3\n",
                       {"this is version 2 of job 'job' of cluster a"}));
}

TEST(RemoteResume, LeavesALiveClustersJobAloneUnlessAsked) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    const std::string bytes = random_bytes(700'001);
    home.put_remotely(bytes);
    host.await_held({1});

    EXPECT_TRUE(exits(host.ckpt({"get", "job", "--to", "out"}), 3, {"is alive", "ckpt recall job --from home"}));
    EXPECT_TRUE(prints(Stepper(host).run(1).finish(), "from 0\nto 3\n", {"warning: cluster home has a job 'job' too"}));
    EXPECT_TRUE(exits(host.ckpt({"recall", "job", "--version", "7"}), 3));
    EXPECT_TRUE(exits(host.ckpt({"recall", "other"}), 3));
    EXPECT_EQ(host.json({"recall", "job", "--from", "home"})["version"].number(), 4);
    EXPECT_EQ(host.get("job"), bytes);
}

TEST(RemoteResume, DoesNotBringBackWhatTheUserHasRemovedHere) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    home.put_remotely("bytes");
    host.await_held({1});
    home.destroy();
    EXPECT_EQ(host.get("job"), "bytes");
    host.json({"rm", "job"});
    EXPECT_TRUE(exits(host.ckpt({"get", "job", "--to", "out"}), 3));
    host.json({"recall", "job"});
    EXPECT_EQ(host.get("job"), "bytes");
}

TEST(RemoteResume, LearnsFromTheOtherHostsThatTheJobFinishedWhileItWasOff) {
    const MemberCluster home("home"), a("a"), b("b");
    home.peer_with(a);
    home.peer_with(b);
    Stepper(home).hold("after-2");
    Command run = Stepper(home).run(1, {"--remote-every", "2"});
    a.await_held({2});
    a.down();
    Stepper(home).release("after-2");
    ASSERT_TRUE(exits(run.finish(), 0));
    await("b to hear of the end", [&] { return !b.remote().empty() && b.remote()[0]["finished"].flag(); });
    home.destroy();
    a.up();

    ASSERT_FALSE(a.remote().at(0)["finished"].flag());
    EXPECT_TRUE(prints(Stepper(a).run(1).finish(), "from 0\nto 3\n", {"which has finished"}));
}

TEST(RemoteResume, ServesTheHomeWhenItsNodesAreOutOfReachAndWhenItIsRebuiltEmpty) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    const std::string bytes = random_bytes(300'000);
    home.put_remotely(bytes);
    home.await_remote(1, 0);
    home.kill_and_wipe("node-0");
    home.up();
    EXPECT_EQ(home.get("job"), bytes);
    EXPECT_EQ(home.versions("job"), Versions{1});

    home.destroy();
    home.up();
    home.peer_with(host);
    EXPECT_EQ(home.get("job"), bytes);
    EXPECT_EQ(home.put("job", "next"), 2);
}

}  // namespace
}  // namespace ckpt::tests
