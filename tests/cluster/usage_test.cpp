// Mistakes on the command line and in configs: the exit status, and a message that names the cause.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

TEST(Usage, ErrorsExitTwoAndNameTheMistake) {
    const LocalCluster cluster(1);
    cluster.write("a/file", "");
    cluster.write("b/file", "");
    const std::vector<std::pair<Words, std::string>> mistakes = {
        {{}, "Usage"},
        {{"frobnicate"}, "frobnicate"},
        {{"ls", "--frob"}, "--frob"},
        {{"ls", "job", "surplus"}, "surplus"},
        {{"cluster"}, "down"},
        {{"cluster", "up"}, "DIR"},
        {{"cluster", "up", "new", "--nodes", "0"}, "--nodes"},
        {{"cluster", "up", "cluster", "--insecure"}, "--insecure"},
        {{"cluster", "down", "a"}, "cluster up"},
        {{"put"}, "JOB"},
        {{"put", "job"}, "PATH"},
        {{"put", "job", "missing"}, "missing"},
        {{"put", "job", "a/file", "b/file"}, "both be stored"},
        {{"put", "job", "a", "--shceme", "auto"}, "--shceme"},
        {{"put", "job", "a", "--scheme", "raid:5"}, "raid"},
        {{"put", "job", "a", "--scheme", "ida:200+56"}, "255"},
        {{"put", "", "a"}, "name"},
        {{"put", std::string(256, 'j'), "a"}, "255"},
        {{"get", "job"}, "--to"},
        {{"get", "job", "--to", "out", "--version", "0"}, "--version"},
        {{"get", "job", "--to", "out", "--version", "-1"}, "--version"},
        {{"rm"}, "JOB"},
        {{"run"}, "program"},
        {{"run", "--", "./missing"}, "missing"},
        {{"run", "--", "a/file"}, "a/file"},
        {{"run", "-n", "0", "true"}, "-n"},
        {{"run", "-n", "four", "true"}, "four"},
        {{"run", "--every", "soon", "true"}, "soon"},
        {{"run", "--evry", "5s", "--", "true"}, "--evry"},
        {{"run", "--env", "NOT_SET_ANYWHERE", "true"}, "NOT_SET_ANYWHERE"},
        {{"logs", "job", "--json", "--follow"}, "--follow"},
        {{"ls", "--config", "missing.toml"}, "missing.toml"},
        {{"manager"}, "[manager]"},
        {{"node"}, "[node]"}};
    for (const auto& [arguments, message] : mistakes) {
        const Outcome outcome = cluster.ckpt(arguments);
        EXPECT_TRUE(exits(outcome, 2, {message})) << testing::PrintToString(arguments);
        EXPECT_EQ(outcome.out, "");
    }
    EXPECT_TRUE(cluster.json({"ls"}).elements().empty());
    EXPECT_TRUE(cluster.json({"jobs"}).elements().empty());
}

TEST(Usage, TwoDashesLetANameBeginWithOne) {
    const LocalCluster cluster(1);
    cluster.write("-file", "bytes");
    EXPECT_TRUE(exits(cluster.ckpt({"--config", "cluster/client.toml", "put", "--", "-job", "-file"}), 0));
    EXPECT_TRUE(exits(cluster.ckpt({"get", "--to", "run", "--", "-job"}), 0));
    EXPECT_EQ(cluster.read("run/-file"), "bytes");
}

TEST(Usage, AnUnknownJobExitsThree) {
    const LocalCluster cluster(1);
    for (const char* command : {"ls", "verify", "rm", "logs", "cancel"}) {
        EXPECT_TRUE(exits(cluster.ckpt({command, "nobody"}), 3, {"'nobody'"})) << command;
    }
    EXPECT_TRUE(exits(cluster.ckpt({"get", "nobody", "--to", "out"}), 3, {"'nobody'"}));
    EXPECT_FALSE(cluster.has("out"));
}

TEST(Usage, AMistakeInAConfigIsNamedWithItsFile) {
    const LocalCluster cluster(1);
    const std::vector<std::pair<std::string, std::string>> mistakes = {{"not toml", "bad.toml"},
                                                                       {"mangaer = 1", "mangaer"},
                                                                       {"[checkpoint]\nevery = \"often\"", "often"},
                                                                       {"[chekpoint]\njob = \"j\"", "chekpoint"}};
    for (const auto& [text, message] : mistakes) {
        const base::Path config = cluster.write("cluster/bad.toml", cluster.read("cluster/client.toml") + text);
        EXPECT_TRUE(exits(cluster.ckpt({"ls", "--config", config}), 2, {"bad.toml", message}));
    }
}

TEST(Usage, HelpAndVersionGoToStandardOutput) {
    const Workplace place;
    EXPECT_TRUE(holds(place.ckpt({"--version"}).out, "coding kernel"));
    for (const std::string command : {"run", "jobs", "logs", "cancel", "put", "get", "ls", "verify", "rm", "status",
                                      "manager", "node", "cluster"}) {
        const Outcome outcome = place.ckpt({command, "--help"});
        EXPECT_TRUE(exits(outcome, 0));
        EXPECT_TRUE(holds(outcome.out, "ckpt " + command));
    }
}

TEST(Usage, AResultThatCannotBeWrittenIsAFailure) {
    const LocalCluster cluster(1);
    EXPECT_TRUE(exits(cluster.spawn({"sh", "-c", "ckpt status --json >/dev/full"}).finish(), 1, {"No space"}));
}

}  // namespace
}  // namespace ckpt::tests
