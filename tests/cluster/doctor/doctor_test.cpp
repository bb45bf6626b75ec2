// `ckpt doctor` on a real cluster, one fault at a time.
#include <sys/stat.h>

#include <algorithm>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

constexpr const char* client = "cluster/client.toml";
constexpr const char* manager = "cluster/manager/config.toml";
constexpr const char* node = "cluster/node-0/config.toml";

class Diagnosis {
public:
    // The timeout is long, so that a loaded machine is never a fault.
    Diagnosis(const Workplace& place, const std::string& config, const std::string& timeout = "60s")
        : Diagnosis(place.ckpt({"doctor", "--json", "--config", config, "--timeout", timeout})) {}
    explicit Diagnosis(Outcome outcome) : outcome_(std::move(outcome)), json_(Json::parse(outcome_.out)) {}

    // Whether some finding has this level and check, and all of the texts in its message or its remedy.
    testing::AssertionResult has(const std::string& level, const std::string& check, const Words& texts = {}) const {
        for (const Json& finding : json_["checks"].elements()) {
            if (finding["level"].text() != level || finding["check"].text() != check) continue;
            const std::string said = finding["message"].text() + (level == "ok" ? "" : finding["remedy"].text());
            if (std::ranges::all_of(texts, [&](const std::string& text) { return occurrences(said, text) > 0; }))
                return testing::AssertionSuccess();
        }
        return testing::AssertionFailure() << outcome_;
    }

    testing::AssertionResult has_faults(std::int64_t count) const {
        if (json_["faults"].number() != count || json_["ok"].flag() != (count == 0))
            return testing::AssertionFailure() << outcome_;
        return exits(outcome_, count == 0 ? 0 : 1);
    }

    testing::AssertionResult has_only_fault(const std::string& check, const Words& texts) const {
        const testing::AssertionResult counted = has_faults(1);
        return counted ? has("fault", check, texts) : counted;
    }

private:
    Outcome outcome_;
    Json json_;
};

// The diagnosis of a copy of the config with one change.
Diagnosis with_edit(const Workplace& place, const std::string& config, const std::string& from, const std::string& to) {
    const base::Path copy = place.write(config + ".edited", place.read(config));
    place.edit(copy, from, to);
    return {place, copy};
}

std::string key_of(const Workplace& place, const std::string& member) {
    return place.json({"identity", "cluster/keys/" + member + ".key"})["key"].text();
}

TEST(Doctor, FindsNoFaultInAHealthyClusterFromAnyConfig) {
    const LocalCluster cluster(3);
    for (const char* config : {client, manager}) {
        const Diagnosis found(cluster, config);
        EXPECT_TRUE(found.has_faults(0));
        EXPECT_TRUE(found.has("ok", "nodes", {"3 of 3 nodes"}));
        EXPECT_TRUE(found.has("ok", "version"));
    }
    const Diagnosis found(cluster, node);
    EXPECT_TRUE(found.has_faults(0));
    EXPECT_TRUE(found.has("ok", "member", {"'node-0'"}));
    EXPECT_TRUE(found.has("ok", "node", {"running"}));
    EXPECT_TRUE(found.has("skipped", "nodes", {"on the manager"}));
    EXPECT_TRUE(holds(cluster.ckpt({"doctor", "--timeout", "60s"}).out, "No faults"));
}

TEST(Doctor, ChecksEveryConfigThatTheMachineHas) {
    const LocalCluster cluster(1);
    cluster.write("cluster/ckpt/manager.toml", cluster.read(manager));
    cluster.write("cluster/ckpt/node.toml", cluster.read(node) + "rooom = 'a'\n");
    cluster.write("cluster/ckpt/client.toml", cluster.read(client));
    cluster.edit("cluster/ckpt/client.toml", "keys/", "../keys/");
    const Diagnosis found(cluster
                              .spawn({"env", "-u", "CKPT_CONFIG", "XDG_CONFIG_HOME=" + (cluster / "cluster").native(),
                                      "ckpt", "doctor", "--json", "--timeout", "60s"})
                              .finish());
    EXPECT_TRUE(found.has("ok", "config", {"for a manager"}));
    EXPECT_TRUE(found.has("ok", "config", {"for a client"}));
    EXPECT_TRUE(found.has_only_fault("config", {"node.toml:", "did you mean room?"}));
    EXPECT_TRUE(found.has("warning", "disk", {"does not exist"}));
    EXPECT_FALSE(cluster.has("cluster/ckpt/data"));
}

TEST(Doctor, WithNoConfigSaysSoAndStartsNothing) {
    if (std::filesystem::exists("/etc/ckpt")) GTEST_SKIP() << "this machine belongs to a cluster";
    const Workplace place;
    const std::vector<base::Path> before = files_in(place.path());
    const Diagnosis found(place.ckpt({"doctor", "--json"}));
    EXPECT_TRUE(found.has_faults(0));
    EXPECT_TRUE(found.has("warning", "config", {"embedded", "ckpt init"}));
    EXPECT_EQ(files_in(place.path()), before);
    EXPECT_TRUE(Diagnosis(place, "missing.toml").has_only_fault("config", {"no such file", "ckpt join"}));
}

TEST(Doctor, GoesOnAfterAFault) {
    const LocalCluster cluster(2);
    cluster.kill("node-1");
    ::chmod((cluster / "cluster/keys/manager.key").c_str(), 0644);
    cluster.edit(manager, "check_every", "chek_every");
    cluster.edit(manager, "pid_file", "pidfile");
    cluster.edit(manager, "[status]", "[status]\nlisen = ''");
    const Diagnosis found(cluster, manager);
    EXPECT_TRUE(found.has_faults(5));
    EXPECT_TRUE(found.has("fault", "config", {"did you mean listen?"}));
    EXPECT_TRUE(found.has("fault", "config", {"did you mean check_every?"}));
    EXPECT_TRUE(found.has("fault", "config", {"did you mean pid_file?"}));
    EXPECT_TRUE(found.has("fault", "key", {"0644", "chmod 600"}));
    EXPECT_TRUE(found.has("fault", "node", {"node-1: nothing listens", "ckpt revoke"}));
    EXPECT_TRUE(found.has("ok", "nodes", {"1 of 2"}));
    EXPECT_TRUE(Diagnosis(cluster, "cluster/node-1/config.toml").has_only_fault("node", {"not running", "ckpt node"}));
}

TEST(Doctor, TellsApartTheWaysInWhichAKeyIsWrong) {
    const LocalCluster cluster(1);
    const std::string stranger = key_of(cluster, "stranger");
    cluster.write("cluster/keys/cut.key", stranger.substr(1));
    const auto with_key = [&](const char* name) { return with_edit(cluster, client, "admin.key", name); };
    EXPECT_TRUE(with_key("gone.key").has_only_fault("key", {"no such file", "ckpt join"}));
    EXPECT_FALSE(cluster.has("cluster/keys/gone.key"));
    EXPECT_TRUE(with_key("cut.key").has_only_fault("key", {"64 hexadecimal digits"}));
    EXPECT_TRUE(with_key("stranger.key").has_only_fault("member", {stranger, "ckpt invite --role user"}));
    EXPECT_TRUE(with_key("node-0.key").has_only_fault("member", {"role node, which is not for a client"}));
    EXPECT_TRUE(with_edit(cluster, node, "node-0.key", "admin.key").has_only_fault("member", {"--role node"}));
    EXPECT_TRUE(with_edit(cluster, node, "node-0.key", "manager.key").has("fault", "key", {"manager's own key"}));
    EXPECT_TRUE(with_edit(cluster, manager, "manager.key", "admin.key").has_only_fault("key", {"not the public key"}));
    EXPECT_TRUE(with_edit(cluster, client, key_of(cluster, "manager"), stranger)
                    .has_only_fault("manager", {"handshake", "`manager_key` is not the key"}));
    EXPECT_TRUE(with_edit(cluster, client, "insecure = false", "insecure = true")
                    .has_only_fault("manager", {"delete `insecure`"}));
}

TEST(Doctor, GivesAUserRemediesThatWork) {
    const LocalCluster cluster(1);
    const std::string config = "ada/client.toml";
    const auto join = [&] {
        const std::string token = cluster.json({"invite", "--role", "user", "--name", "ada"})["token"].text();
        cluster.json({"join", token, "--config", config});
        return Diagnosis(cluster, config);
    };
    EXPECT_TRUE(join().has("ok", "nodes", {"1 of 1"}));
    cluster.json({"revoke", "ada"});
    EXPECT_TRUE(Diagnosis(cluster, config).has_only_fault("member", {"revoked", "ckpt join TOKEN"}));
    EXPECT_TRUE(join().has_faults(0));
    cluster.remove("ada/client.key");
    EXPECT_TRUE(Diagnosis(cluster, config).has_only_fault("key", {"ckpt join TOKEN"}));
    EXPECT_TRUE(join().has_faults(0));
    cluster.write("ada/client.key", "damaged");
    EXPECT_TRUE(Diagnosis(cluster, config).has_only_fault("key", {"delete the file", "ckpt join TOKEN"}));
    cluster.remove("ada/client.key");
    EXPECT_TRUE(join().has_faults(0));

    cluster.json({"put", "job", "-", "--config", config}, random_bytes(100'000));
    cluster.reconfigure("manager", "[manager]\n", "[manager]\nuser_quota = '50KB'\n");
    EXPECT_TRUE(Diagnosis(cluster, config).has("fault", "quota", {"48.8 KiB", "ckpt rm"}));
}

TEST(Doctor, WarnsOfAnInsecureCluster) {
    const LocalCluster cluster(1, {"--insecure"});
    EXPECT_TRUE(Diagnosis(cluster, client).has("warning", "insecure"));
    EXPECT_TRUE(with_edit(cluster, client, "insecure = true", "").has_only_fault("manager", {"set `insecure = true`"}));
}

TEST(Doctor, ChecksAClientsSettingsAgainstTheCluster) {
    const LocalCluster cluster(3);
    const auto with = [&](const std::string& line) {
        return with_edit(cluster, client, "[cluster]", "[checkpoint]\n" + line + "\n[cluster]");
    };
    EXPECT_TRUE(with("scheme = 'replica:4'").has_only_fault("scheme", {"saves fail"}));
    EXPECT_TRUE(with("scheme = 'ida:8+2'").has("warning", "scheme", {"narrow to ida:1+2"}));
    EXPECT_TRUE(with("key_file = 'data.key'").has_only_fault("data-key", {"no such file"}));
    cluster.json({"keygen", "cluster/data.key"});
    EXPECT_TRUE(with("key_file = 'data.key'").has("ok", "data-key"));
    const Diagnosis found(
        cluster.spawn({"env", "CKPT_EVERY=nevr", "ckpt", "doctor", "--json", "--timeout", "60s"}).finish());
    EXPECT_TRUE(found.has_only_fault("config", {"CKPT_EVERY", "did you mean never?"}));
}

TEST(Doctor, FindsAFaultWhenTooFewNodesCanStoreButNotForOneThatOnlyComputes) {
    const LocalCluster cluster(3);
    EXPECT_FALSE(Diagnosis(cluster, client).has("warning", "scheme"));
    cluster.reconfigure("node-0", "64MiB", "9000TB");
    EXPECT_TRUE(Diagnosis(cluster, client).has_only_fault("scheme", {"has 2 that can store", "`quota` to 0"}));
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-"}, "bytes"), 4, {"node-0 full"}));

    cluster.reconfigure("node-0", "\"100GiB\"", "0");
    const Diagnosis found(cluster, client);
    EXPECT_TRUE(found.has_faults(0));
    EXPECT_TRUE(found.has("warning", "scheme", {"with 2 nodes that can store"}));
    EXPECT_FALSE(found.has("warning", "space", {"node-0"}));
    EXPECT_TRUE(Diagnosis(cluster, node).has_faults(0));
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-"}, "bytes"), 0));
}

TEST(Doctor, TellsAFrozenManagerFromOneThatIsDown) {
    const LocalCluster cluster(1);
    cluster.freeze("manager");
    EXPECT_TRUE(Diagnosis(cluster, client, "1s").has_only_fault("manager", {"does not answer", "suspended"}));
    cluster.kill("manager");
    EXPECT_TRUE(Diagnosis(cluster, client).has_only_fault("manager", {"nothing listens", "ckpt manager"}));
    const Diagnosis found = with_edit(cluster, manager, "[manager]\nlisten", "[manager]\nlisten = '127.0.0.1:1' # ");
    EXPECT_TRUE(found.has_only_fault("manager", {"ckpt manager --config"}));
    EXPECT_TRUE(found.has("warning", "listen", {"listens on 127.0.0.1:1,"}));
    EXPECT_TRUE(found.has("ok", "disk") || found.has("warning", "disk", {"in memory"}));
}

TEST(Doctor, FindsNodesThatAreFrozenOrGiveAWrongAddress) {
    const LocalCluster cluster(3);
    const std::string taken = cluster.node("node-0")["address"].text();
    cluster.kill("node-1");
    cluster.edit("cluster/node-1/config.toml", "[node]\n", "[node]\nadvertise = '" + taken + "'\n");
    const Command misplaced = cluster.start({"node", "--config", "cluster/node-1/config.toml"});
    await("its address to show", [&] { return cluster.node("node-1")["address"].text() == taken; });
    cluster.freeze("node-2");

    const Diagnosis found(cluster, client);
    EXPECT_TRUE(found.has_faults(2));
    EXPECT_TRUE(found.has("fault", "node", {"node-1: ", "Another node or program has that address"}));
    EXPECT_TRUE(found.has("fault", "node", {"node-2: ", "does not answer"}));
    EXPECT_TRUE(Diagnosis(cluster, "cluster/node-1/config.toml").has_only_fault("node", {"handshake"}));
}

TEST(Doctor, GreetsTheNodeOfItsOwnConfig) {
    const LocalCluster cluster(1);
    const Diagnosis found = with_edit(cluster, node, "127.0.0.1:0", cluster.node("node-0")["address"].text());
    EXPECT_TRUE(found.has_faults(0));
    EXPECT_TRUE(found.has("ok", "node", {"answers"}));
}

TEST(Doctor, ChecksANodesFolderSpaceAndQuota) {
    const LocalCluster cluster(1);
    cluster.put("job", random_bytes(100'000));
    EXPECT_TRUE(with_edit(cluster, node, "100GiB", "50KB").has_only_fault("quota", {"Raise `quota`"}));
    EXPECT_TRUE(with_edit(cluster, node, "64MiB", "9000TB").has_only_fault("space", {"lower `min_free`"}));
    EXPECT_TRUE(with_edit(cluster, node, "\"data\"", "'log'").has_only_fault("disk", {"not a folder"}));
    std::filesystem::create_symlink("unmounted", cluster.folder("node-0") / "link");
    EXPECT_TRUE(with_edit(cluster, node, "\"data\"", "'link/data'").has_only_fault("disk", {"a link to nothing"}));
    ::chmod((cluster.folder("node-0") / "data").c_str(), 0755);
    EXPECT_TRUE(Diagnosis(cluster, node).has("warning", "disk", {"0755"}));

    cluster.reconfigure("node-0", "64MiB", "9000TB");
    EXPECT_TRUE(Diagnosis(cluster, client).has("warning", "space", {"node-0: it has no room"}));
}

TEST(Doctor, NamesANodeThatNeverStartedWithoutItsEscapes) {
    const LocalCluster cluster(1);
    cluster.reconfigure("manager", "[[manager.members]]",
                        "[[manager.members]]\nname = \"new\\u001b[2J\"\nrole = 'node'\nkey = '" +
                            key_of(cluster, "new") + "'\n[[manager.members]]");
    cluster.await_state("node-0", "idle");
    const Outcome outcome = cluster.ckpt({"doctor", "--timeout", "60s"});
    EXPECT_TRUE(exits(outcome, 1));
    EXPECT_TRUE(holds(outcome.out, "FAULT    node      new\\x1b[2J: it has never reported"));
    EXPECT_TRUE(holds(outcome.out, "-> Start `ckpt node` there"));
}

}  // namespace
}  // namespace ckpt::tests
