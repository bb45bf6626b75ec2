// Programs, inputs and outputs travel through the store, for single jobs and for sweeps.
#include <csignal>
#include <thread>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

void write_script(const Workplace& place, const std::string& name, const std::string& body) {
    std::filesystem::permissions(place.write(name, "#!/bin/sh\n" + body + "\n"), std::filesystem::perms::owner_all);
}

TEST(Shipping, GivesEachRankItsInputsAndBringsItsOutputsBack) {
    const LocalCluster cluster(3);
    const ScratchFolder elsewhere;
    const std::string far = elsewhere.write("far.txt", "far ");
    cluster.write("data/near.txt", "near ");
    cluster.write("unnamed.txt", "");
    write_script(cluster, "job.sh",
                 "[ ! -e unnamed.txt ] || exit 9; mkdir out; cat \"$1\" data/near.txt > out/same; echo $WORD "
                 "$CKPT_RANK > out/own; "
                 "touch part-$CKPT_RANK.dat scratch");
    EXPECT_TRUE(exits(
        cluster.ckpt({"run", "-n", "2", "--input", far, "--input", "data/near.txt", "--output", "out/", "--output",
                      "part-*.dat", "--output", "absent", "--env", "WORD=hello", "--", "./job.sh", far}),
        0, {"brought back 5 files", "no rank made the output 'absent'"}));
    EXPECT_EQ(cluster.read("out/same"), "far near ");
    EXPECT_EQ(cluster.read("out/own"), "hello 0\n");
    EXPECT_EQ(cluster.read("out/own.rank-1"), "hello 1\n");
    EXPECT_TRUE(cluster.has("part-1.dat"));
    EXPECT_FALSE(cluster.has("scratch"));
    await("the working folders to go",
          [&] { return files_in(cluster.folder("node-0") / "data/ckpt-ranks").size() == 1; });
}

TEST(Shipping, RestartsTheProgramThatWasSubmittedThoughItHasChangedSince) {
    const LocalCluster cluster(3);
    write_script(
        cluster, "job.sh",
        "echo original; [ -e again ] && exit; touch again; rm job.sh; echo 'echo changed' > job.sh; kill -KILL $$");
    EXPECT_TRUE(prints(cluster.ckpt({"run", "./job.sh"}), "original\noriginal\n"));
    await("the shipment to be freed", [&] { return cluster.fragment_count() == 0; });
}

TEST(Shipping, GoesOnWithFewerNodesWhenOneIsLostOnTheWay) {
    const LocalCluster cluster(3);
    write_script(cluster, "job.sh", "echo ran");
    cluster.freeze("node-2");
    Command run = cluster.start({"run", "./job.sh"});
    await("the first fragments", [&] { return !cluster.fragments("node-0").empty(); });
    cluster.kill("node-2");
    EXPECT_TRUE(prints(run.finish(), "ran\n", {"on only 2 nodes"}));
    await("both tries to be freed", [&] { return cluster.fragments("node-0").empty(); });
}

TEST(Shipping, OutlastsARestartOfTheManager) {
    const LocalCluster cluster(3);
    write_script(cluster, "job.sh", "echo ran");
    cluster.freeze("node-2");
    Command run = cluster.start({"run", "./job.sh"});
    await("the first fragments", [&] { return !cluster.fragments("node-0").empty(); });
    cluster.kill("manager");
    cluster.thaw("node-2");
    std::this_thread::sleep_for(std::chrono::seconds(4));  // longer than a command waits for a first answer
    cluster.up();
    EXPECT_TRUE(prints(run.finish(), "ran\n"));
}

TEST(Shipping, DoesNotMissANodeThatOnlyComputes) {
    const LocalCluster cluster(3);
    cluster.reconfigure("node-0", "\"100GiB\"", "0");
    write_script(cluster, "job.sh", "echo ran");
    const Outcome run = cluster.ckpt({"run", "./job.sh"});
    EXPECT_TRUE(prints(run, "ran\n"));
    EXPECT_EQ(occurrences(run.err, "on only"), 0) << run;
}

TEST(Shipping, CountsTheNodesOfOneDomainOnce) {
    const LocalCluster cluster(3);
    for (const char* node : {"node-0", "node-1"}) cluster.reconfigure(node, "[node]\n", "[node]\ndomain = 'desk'\n");
    write_script(cluster, "job.sh", "echo ran");
    EXPECT_TRUE(prints(cluster.ckpt({"run", "./job.sh"}), "ran\n", {"on only 2 nodes"}));
}

TEST(Shipping, KeepsADetachedJobsOutputsUntilItIsRemoved) {
    const LocalCluster cluster(3);
    cluster.json({"run", "--detach", "--job", "job", "--output", "answer", "--", "sh", "-c", "echo 42 > answer"});
    await("the job", [&] { return cluster.job("job")["state"].text() == "finished"; });
    EXPECT_TRUE(cluster.json({"ls"}).elements().empty());
    cluster.json({"get", "job", "--to", "later"});
    EXPECT_EQ(cluster.read("later/answer"), "42\n");
    cluster.json({"rm", "job"});
    await("the outputs to be freed", [&] { return cluster.fragment_count() == 0; });
}

TEST(Shipping, RefusesPathsThatCannotTravel) {
    const Workplace place;
    EXPECT_TRUE(exits(place.ckpt({"run", "--input", "missing", "true"}), 2, {"cannot read 'missing'"}));
    EXPECT_TRUE(exits(place.ckpt({"run", "--output", "../up", "true"}), 2, {"not a path inside"}));
    EXPECT_TRUE(exits(place.ckpt({"run", "--job", ".ckpt/in/x", "true"}), 2, {"reserved"}));
}

TEST(Sweep, RunsMoreTasksThanSlotsAndRestartsEachAlone) {
    const LocalCluster cluster(2);
    cluster.write("tasks.txt",
                  "\xef\xbb\xbf# as saved on Windows\r\none\r\n\r\n'two words'  # a comment\r\nkilled\r\n");
    write_script(cluster, "task.sh",
                 "[ \"$1 $CKPT_ATTEMPT\" = 'killed 1' ] && kill -KILL $$; echo \"$1\" | tee result");
    const Outcome outcome =
        cluster.ckpt({"run", "--job", "s", "--sweep", "tasks.txt", "--output", "result", "./task.sh"});
    EXPECT_TRUE(exits(outcome, 0, {"3 of 3 tasks finished"}));
    EXPECT_TRUE(holds(outcome.out, "[2] two words\n"));
    EXPECT_EQ(cluster.read("s.1/result") + cluster.read("s.2/result") + cluster.read("s.3/result"),
              "one\ntwo words\nkilled\n");
    EXPECT_EQ(cluster.job("s.1")["restarts"].number(), 0);
    EXPECT_EQ(cluster.job("s.3")["restarts"].number(), 1);
    cluster.json({"rm", "s"});
    EXPECT_TRUE(cluster.json({"jobs"}).elements().empty());
}

TEST(Sweep, GoesOnWithOnlyTheTasksThatDidNotFinish) {
    const Workplace place;
    place.write("tasks.txt", "echo first\nsh -c 'cat mended || exit 6'\n");
    const Words sweep = {"run", "--retries", "0", "--sweep", "tasks.txt"};
    EXPECT_TRUE(exits(place.ckpt(sweep), 6, {"1 of 2 tasks finished"}));
    place.write("mended", "second\n");
    EXPECT_TRUE(prints(place.ckpt(sweep), "[2] second\n", {"1 of 2 tasks had finished already"}));
}

TEST(Sweep, ResumesATaskFromItsOwnCheckpointUnlessItsLineChanged) {
    const LocalCluster cluster(2);
    const Words sweep = {"run", "--job", "s", "--every", "0", "--sweep", "tasks.txt", built("examples/counter")};
    cluster.write("tasks.txt", "1000\n1001\n");
    Command first = cluster.start(sweep);
    await("checkpoints", [&] {
        return cluster.ckpt({"ls", "s.1"}).status == 0 && cluster.ckpt({"ls", "s.2"}).status == 0;
    });
    first.send_signal(SIGINT);
    EXPECT_TRUE(exits(first.finish(), 130, {"--sweep tasks.txt"}));

    cluster.write("tasks.txt", "1000\n1\n");
    Command second = cluster.start(sweep);
    await_output(second, "[1] resumed at step");
    await_output(second, "[2] sum of 1 to 1 is 1");
    cluster.json({"cancel", "s"});
    EXPECT_EQ(occurrences(second.finish().out, "resumed"), 1);
}

TEST(Sweep, PassesOnASignalThatComesWhileItsTasksAreSubmitted) {
    const LocalCluster cluster(1);
    std::string tasks = R"(sh -c 'trap "echo caught; exit" USR1; echo >$0; while :; do sleep 0.01; done' )" +
                        (cluster / "ready").native() + "\n";
    for (int task = 0; task < 300; ++task) tasks += "true\n";
    cluster.write("tasks.txt", tasks);
    Command sweep = cluster.start({"run", "--signal", "USR1", "--sweep", "tasks.txt"});
    await("the first task", [&] { return cluster.has("ready"); });
    sweep.send_signal(SIGUSR1);
    EXPECT_EQ(sweep.finish().out, "[1] caught\n");
}

TEST(Sweep, NamesTheLineThatItCannotRead) {
    const Workplace place;
    for (const auto& [text, message] : {std::pair("true\necho 'open\n", "tasks.txt:2: a quote is not closed"),
                                        {"echo a > b\n", "tasks.txt:1: no shell runs it"},
                                        {"# nothing\n", "has 0 tasks"}}) {
        place.write("tasks.txt", text);
        EXPECT_TRUE(exits(place.ckpt({"run", "--sweep", "tasks.txt"}), 2, {message}));
    }
}

}  // namespace
}  // namespace ckpt::tests
