// Two users in one cluster: their jobs, their quotas and their tickets.
#include "tests/cluster/trust/invited.h"

namespace ckpt::tests {
namespace {

class TwoUsers : public testing::Test {
protected:
    TwoUsers() {
        cluster.add("user", "alice");
        cluster.add("user", "bob");
    }

    Outcome put(const std::string& user, const std::string& job, const std::string& bytes) const {
        return cluster.ckpt(as(user, {"put", job, "-", "--scheme", "replica:2"}), bytes);
    }

    std::int64_t used_by(const std::string& user) const {
        return cluster.json({"members"})["members"].where("name", user)["used_bytes"].number();
    }

    OpenCluster cluster{3};
};

TEST_F(TwoUsers, ReachOnlyTheirOwnJobsUntilANameIsFree) {
    ASSERT_TRUE(exits(put("alice", "notes", "hers"), 0));
    ASSERT_TRUE(prints(cluster.ckpt(as("alice", {"run", "--job", "log", "--", "echo", "private"})), "private\n"));
    for (const Words& command : std::vector<Words>{{"get", "notes", "--to", "out"},
                                                   {"ls", "notes"},
                                                   {"verify", "notes"},
                                                   {"rm", "notes"},
                                                   {"put", "log", "-"},
                                                   {"logs", "log"},
                                                   {"cancel", "log"},
                                                   {"rm", "log"},
                                                   {"run", "--job", "notes", "--", "true"}}) {
        EXPECT_TRUE(exits(cluster.ckpt(as("bob", command)), 5, {"belongs to alice"})) << command[0];
    }
    EXPECT_TRUE(cluster.json(as("bob", {"ls"})).elements().empty());
    EXPECT_TRUE(cluster.json(as("bob", {"jobs"})).elements().empty());
    EXPECT_EQ(cluster.json(as("bob", {"members"}))["members"].elements().size(), 1);

    cluster.put("notes", "the admin's edit");
    EXPECT_EQ(cluster.get("notes", {"--config", "alice.toml"}), "the admin's edit");
    cluster.json(as("alice", {"rm", "notes"}));
    ASSERT_TRUE(exits(put("bob", "notes", "his"), 0));
    EXPECT_TRUE(exits(cluster.ckpt(as("alice", {"ls", "notes"})), 5, {"belongs to bob"}));
}

TEST_F(TwoUsers, ShipFilesAndGetTheirOutputsBack) {
    cluster.write("in.txt", "cargo");
    ASSERT_TRUE(exits(cluster.ckpt(as("alice", {"run", "--job", "copy", "--input", "in.txt", "--output", "out.txt",
                                                "--", "cp", "in.txt", "out.txt"})),
                      0));
    EXPECT_EQ(cluster.read("out.txt"), "cargo");
    EXPECT_TRUE(exits(cluster.ckpt(as("bob", {"get", "copy", "--to", "his"})), 5));
    EXPECT_TRUE(exits(cluster.ckpt(as("alice", {"get", "copy", "--to", "hers"})), 0));
    EXPECT_TRUE(exits(cluster.ckpt(as("alice", {"rm", "copy"})), 0));
    await("her space to be freed", [&] { return used_by("alice") == 0; });
}

TEST_F(TwoUsers, LetRanksResumeTheirOwnSideJobsAndNoOtherJob) {
    const auto run = [&](const std::string& job, const std::string& side) {
        return cluster.ckpt(
            as("alice", {"run", "--job", job, "--retries", "0", "--", "ckpt", "wrap", "--job", side, "--dir",
                         job + ".d", "--", "sh", "-c", "echo x >> $0/count; wc -l < $0/count", job + ".d"}));
    };
    ASSERT_TRUE(exits(put("alice", "notes", "hers"), 0));
    EXPECT_TRUE(holds(run("first", "notes").err, "run it with --job notes"));
    EXPECT_TRUE(prints(run("second", "side"), "1\n"));
    EXPECT_TRUE(prints(run("third", "side"), "2\n"));
}

TEST_F(TwoUsers, StayWithinQuotasThatASignalChanges) {
    const std::string bytes = random_bytes(400'000);
    cluster.reload("[manager]\n", "[manager]\nuser_quota = \"1MB\"\nquotas = {bob = \"unlimited\"}\n");
    ASSERT_TRUE(exits(put("alice", "first", bytes), 0));
    EXPECT_NEAR(used_by("alice"), 800'000, 10'000);
    const std::size_t fragments = cluster.fragment_count();
    EXPECT_TRUE(exits(put("alice", "second", bytes), 1, {"quota of alice", "ckpt rm"}));
    EXPECT_EQ(cluster.fragment_count(), fragments);
    EXPECT_NEAR(used_by("alice"), 800'000, 10'000);
    await("the event", [&] { return occurrences(cluster.ckpt({"events", "--problems"}).out, "quota of alice") > 0; });
    EXPECT_EQ(cluster.get("first"), bytes);
    EXPECT_TRUE(exits(put("bob", "his", bytes + bytes), 0));
    cluster.put("admins", bytes + bytes);

    cluster.json(as("alice", {"rm", "first"}));
    EXPECT_TRUE(exits(put("alice", "second", bytes), 0));
    cluster.reload("\"1MB\"", "\"lots\"", "keeping the old settings");
    EXPECT_TRUE(exits(put("alice", "third", bytes), 1, {"quota"}));
    cluster.reload("\"lots\"", "\"2MB\"");
    cluster.reload("bob =", "bbo =", "no such member");
    EXPECT_TRUE(exits(put("alice", "third", bytes), 0));
}

TEST_F(TwoUsers, CannotTakeEachOthersJobsWhileTheCatalogIsLost) {
    ASSERT_TRUE(exits(put("alice", "notes", "hers"), 0));
    cluster.kill("manager");
    for (const char* file : {"catalog.db", "catalog.db-wal", "catalog.db-shm"})
        cluster.remove(cluster.folder("manager") / "data" / file);
    cluster.up();
    const Words run = as("bob", {"run", "--job", "notes", "--detach", "--", "true"});
    EXPECT_TRUE(exits(cluster.ckpt(run), 4, {"recover-catalog"}));
    cluster.json({"recover-catalog"});
    EXPECT_TRUE(exits(cluster.ckpt(run), 5, {"belongs to alice"}));
    EXPECT_EQ(cluster.get("notes", {"--config", "alice.toml"}), "hers");
}

// The node's bandwidth makes each transfer outlast several tickets.
TEST(Tickets, AreRenewedDuringLongTransfers) {
    const OpenCluster cluster(1);
    cluster.reconfigure("manager", "[manager]\n", "[manager]\nticket_lifetime = \"1s\"\n");
    cluster.reconfigure("node-0", "[node]\n", "[node]\nbandwidth = \"2MB/s\"\n");
    cluster.add("user", "alice");
    const std::string bytes = random_bytes(8 * base::MiB);
    ASSERT_TRUE(exits(cluster.ckpt(as("alice", {"put", "slow", "-", "--scheme", "replica:1"}), bytes), 0));
    EXPECT_TRUE(cluster.get("slow", {"--config", "alice.toml"}) == bytes);
}

TEST(Tickets, AreGivenToWhoeverHasTheManagersOwnKey) {
    const OpenCluster cluster(2);
    const Words config = {"--config", cluster.folder("manager") / "config.toml"};
    ASSERT_TRUE(exits(cluster.ckpt({config[0], config[1], "put", "job", "-", "--scheme", "replica:2"}, "bytes"), 0));
    EXPECT_EQ(cluster.get("job", config), "bytes");
}

}  // namespace
}  // namespace ckpt::tests
