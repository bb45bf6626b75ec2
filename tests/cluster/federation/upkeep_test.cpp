// Sending, repairing, retiring and removing remote checkpoints.
#include "tests/cluster/federation/member_cluster.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

TEST(Replicator, NeverStallsTheJobAndCatchesUpAfterARestart) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    ASSERT_TRUE(exits(home.ckpt({"get", "job", "--to", "out"}), 3));  // the new peer has been asked
    host.freeze("manager");
    EXPECT_TRUE(prints(home.ckpt({"run", "--job", "job", "--remote-every", "2", "--", Stepper::program(), "11"}),
                       "from 0\nto 11\n"));
    EXPECT_LE(home.versions("job").size(), 3);  // the newest two, and the one being sent
    await("the copy to be overdue", [&] { return !home.remote_versions("overdue").empty(); });
    EXPECT_TRUE(holds(home.json({"status"})["remote"].at(0)["reason"].text(), "host: "));
    EXPECT_TRUE(holds(home.ckpt({"ls"}).out, "overdue"));

    kill_process(home.pid("manager"));
    host.thaw("manager");
    home.up();
    home.await_remote(10, 0);
    EXPECT_LE(occurrences(home.read(home.folder("manager") / "log"), "to other clusters"), 2);  // of the five
}

TEST(Replicator, SendsOnlyNewSegmentsAndRetiresOldVersions) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    constexpr std::int64_t size = 2 << 20;
    const std::string first = random_bytes(size, 1);
    home.put_remotely(first);
    home.await_remote(1, 0);
    home.put_remotely(first + "more");
    home.await_remote(2, 0);
    EXPECT_LT(host.bytes_kept_for(home), size * 5 / 4);

    for (const int version : {3, 4}) {
        home.put_remotely("small " + std::to_string(version));
        home.await_remote(version, 0);
    }
    host.await_held({3, 4});
    await("the large segment to be freed", [&] { return host.bytes_kept_for(home) < size / 4; });
    home.destroy();
    EXPECT_EQ(host.get("job", {"--version", "3"}), "small 3");
    EXPECT_EQ(host.get("job"), "small 4");
}

TEST(Replicator, SaysThatAQuotaIsFullAndGoesOnWhenItIsRaised) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host, {"--quota", "100KiB"});
    home.put_remotely(random_bytes(200'000));
    await("the refusal", [&] { return home.remote_versions("overdue") == Versions{1}; });
    EXPECT_TRUE(holds(home.remote().at(0)["reason"].text(), "quota"));
    EXPECT_EQ(host.fragment_count(), 0);
    host.json({"peer", "set", "home", "--quota", "1MiB"});
    home.await_remote(1, 0);
}

TEST(Replicator, SaysWhichPeerHasRefusedTheRecord) {
    const MemberCluster home("home"), roomy("roomy"), full("full");
    home.peer_with(roomy);
    home.peer_with(full, {"--quota", "1KiB"});
    home.put_remotely("bytes");
    await("the refusal", [&] { return home.remote().at(0)["reason"].text().starts_with("full has refused"); });
    EXPECT_EQ(home.remote_versions(), Versions{1});
}

TEST(RemoteRepair, RebuildsWhatAPeerHasLostFromTheOtherPeersAlone) {
    const MemberCluster home("home"), a("a"), b("b"), c("c");
    home.reconfigure("manager", "repair_delay = \"1m\"", "repair_delay = \"2s\"");
    for (const MemberCluster* host : {&a, &b, &c}) home.peer_with(*host);
    const std::string bytes = random_bytes(1'000'003);
    home.put_remotely(bytes);
    home.await_remote(1, 1);
    home.kill_and_wipe("node-0");

    c.destroy();
    await("c to be replaced", [&] { return home.remote().at(0)["clusters"].texts() == Words{"a", "b"}; });
    home.await_remote(1, 1);
    await("a to have the new record", [&] { return a.remote().at(0)["clusters"].texts() == Words{"a", "b"}; });

    // It comes back with nothing.
    b.destroy();
    b.up();
    home.peer_with(b);
    await("b to be filled again", [&] { return b.bytes_kept_for(home) > 1'000'000; });
    home.await_remote(1, 1);
    a.destroy();
    home.up();
    EXPECT_EQ(home.get("job"), bytes);
}

TEST(RemoteRemoval, ReachesAPeerThatWasOff) {
    const MemberCluster home("home"), a("a"), b("b");
    home.peer_with(a);
    home.peer_with(b);
    home.put_remotely(random_bytes(100'000));
    home.await_remote(1, 1);
    b.down();
    EXPECT_EQ(home.json({"rm", "job"})["removed"].number(), 1);
    EXPECT_TRUE(exits(home.ckpt({"get", "job", "--to", "out"}), 3));
    a.await_held({});
    home.kill("manager");
    b.up();

    ASSERT_EQ(b.remote_versions("held"), Versions{1});
    EXPECT_TRUE(exits(b.ckpt({"get", "job", "--to", "out"}), 3));  // a knows better
    home.up();
    await("both to free it all", [&] { return a.bytes_kept_for(home) == 0 && b.bytes_kept_for(home) == 0; });
}

}  // namespace
}  // namespace ckpt::tests
