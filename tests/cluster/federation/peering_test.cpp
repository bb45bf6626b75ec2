// Becoming peers, and parting.
#include "tests/cluster/federation/member_cluster.h"

namespace ckpt::tests {
namespace {

TEST(Peering, TakesATokenThatWorksOnceAndOutlastsARestart) {
    const MemberCluster a("a"), b("b"), c("c");
    const std::string token =
        a.json({"peer", "invite", "--name", "b", "--quota", "5MiB", "--allow", "store"})["token"].text();
    const std::string expired = a.json({"peer", "invite", "--quota", "1G", "--expires", "1ms"})["token"].text();
    const auto add = [](const MemberCluster& cluster, const std::string& text) {
        return cluster.ckpt({"peer", "add", "-", "--name", "a", "--quota", "7MiB"}, text + "\n");
    };
    EXPECT_TRUE(exits(add(a, token), 2, {"this cluster's own"}));
    EXPECT_TRUE(exits(add(b, token.substr(0, token.size() - 2)), 2, {"cut short"}));
    EXPECT_TRUE(exits(add(b, token), 0));
    EXPECT_TRUE(exits(add(c, token), 5, {"has been used"}));
    EXPECT_TRUE(exits(add(c, expired), 5, {"has expired"}));

    a.kill("manager");
    a.up();
    EXPECT_EQ(a.json({"peer", "ls"}).elements().size(), 1);
    EXPECT_EQ(a.peer(b)["granted"]["quota_bytes"].number(), 5 << 20);
    EXPECT_EQ(a.peer(b)["received"]["quota_bytes"].number(), 7 << 20);
    EXPECT_EQ(b.peer(a)["received"]["allowed"].texts(), Words{"store"});

    // Its holder cannot use the token to undo what the admin has done since.
    a.json({"peer", "set", "b", "--quota", "1MiB"});
    EXPECT_EQ(add(b, token).status, 0);
    EXPECT_EQ(a.peer(b)["granted"]["quota_bytes"].number(), 1 << 20);
    a.json({"peer", "rm", "b"});
    EXPECT_TRUE(exits(add(b, token), 5));
    EXPECT_TRUE(exits(a.ckpt({"peer", "rm", "b"}), 3, {"no peer 'b'"}));
}

TEST(Peering, IsNeededForRemoteCheckpointsAndIsForAdminsOfSecureClusters) {
    const MemberCluster lone("lone");
    for (const Words& command :
         {Words{"put", "job", "-", "--remote-every", "5"}, Words{"run", "--remote-every", "5", "--", "true"},
          Words{"wrap", "--job", "job", "--dir", "d", "--remote-every", "5", "--", "true"}}) {
        EXPECT_TRUE(exits(lone.ckpt(command), 2, {"has no peers", "ckpt peer invite"}));
    }
    EXPECT_TRUE(exits(lone.spawn({"env", "CKPT_REMOTE_EVERY=5", built("tests/bin/stepper"), "1"}).finish(), 1,
                      {"has no peers"}));

    lone.reconfigure("manager", "role = \"admin\"", "role = \"user\"");
    for (const Words& command : {Words{"peer", "invite", "--quota", "1G"}, Words{"peer", "set", "x", "--quota", "1G"},
                                 Words{"peer", "rm", "x"}}) {
        EXPECT_TRUE(exits(lone.ckpt(command), 5, {"'user' may not"}));
    }
    EXPECT_TRUE(exits(LocalCluster(1, {"--insecure"}).ckpt({"peer", "invite", "--quota", "1G"}), 2, {"insecure"}));
    EXPECT_TRUE(exits(Workplace().ckpt({"peer", "invite", "--quota", "1G"}), 2, {"embedded"}));
}

TEST(Peering, ADeadClustersDataStaysUntilTheHostsAdminFreesIt) {
    const MemberCluster home("home"), host("host");
    home.peer_with(host);
    home.put_remotely(random_bytes(100'000));
    host.await_held({1});
    home.destroy();
    await("the home to be missed", [&] { return host.peer(home)["state"].text() == "offline"; });
    EXPECT_GT(host.fragment_count(), 0);
    EXPECT_TRUE(host.json({"ls"}).elements().empty());

    EXPECT_TRUE(exits(host.ckpt({"peer", "rm", "home"}), 1, {"--purge"}));
    EXPECT_GE(host.json({"peer", "rm", "home", "--purge"})["freed_bytes"].number(), 100'000);
    await("the node to free it", [&] { return host.fragment_count() == 0; });
    EXPECT_TRUE(host.remote().empty());
}

}  // namespace
}  // namespace ckpt::tests
