// What ranks can and cannot do when each job has a user of its own.
#include <csignal>

#include "tests/cluster/memory/solver_runs.h"
#include "tests/cluster/ranks/separate_users.h"

namespace ckpt::tests {
namespace {

namespace fs = std::filesystem;

// Prints "yes" or "no", with the error on stderr.
constexpr const char* can = "can() { if \"$@\" >/dev/null; then echo yes; else echo no; fi; }; ";

// Leaves a process in a session of its own, whose parent is gone.
constexpr const char* detach =
    "(setsid sh -c 'echo $$ > stray; exec sleep 600' &); until [ -s stray ]; do sleep 0.01; done; ";

std::string status_of(pid_t pid) {
    return base::read_file(fmt::format("/proc/{}/status", pid));
}

TEST_F(SeparateUsers, KeepARankFromTheNodesKeyFragmentsAndProcess) {
    start(1);
    cluster->put("secret", "bytes", "replica:1");
    const base::Path key = *cluster / "cluster/keys/node-0.key";
    ASSERT_EQ(::chown(key.c_str(), node_user, node_user), 0);
    const pid_t node = cluster->pid("node-0");
    EXPECT_TRUE(holds(status_of(node), fmt::format("Uid:\t{0}\t{0}\t{0}\t{0}\n", node_user)));
    EXPECT_TRUE(holds(status_of(node), "CapPrm:\t0000000000000000"));

    const Outcome outcome =
        shell(fmt::format("{}can cat cluster/node-0/config.toml; can cat {}; can cat {}; can cat /proc/{}/environ; "
                          "can kill -0 {}; can kill -0 $PPID; can touch $CKPT_NOTICE; can cat $CKPT_NOTICE",
                          can, key.native(), cluster->fragments("node-0").at(0).native(), node, node),
              {"--env", "LC_ALL=C"})
            .finish();
    EXPECT_TRUE(prints(outcome, "yes\nno\nno\nno\nno\nno\nno\nyes\n"));
    EXPECT_EQ(occurrences(outcome.err, "Permission denied"), 4) << outcome;
    EXPECT_EQ(cluster->get("secret"), "bytes");
    EXPECT_EQ(occurrences(cluster->read("cluster/node-0/log"), "ranks run as the node's own user"), 1);  // before
}

TEST_F(SeparateUsers, KeepOneJobFromAnother) {
    start(1);
    const std::string probes = "can cat /proc/$pid/environ; can cat $home/file; can kill -0 $pid; can kill -CONT $pid";
    Command first = shell("echo > $HOME/file; echo $$ $HOME > first; exec sleep 600", {"--job", "first"});
    await_line("first");
    EXPECT_TRUE(prints(shell(can + ("read pid home < first; " + probes)).finish(), "no\nno\nno\nno\n"));
    EXPECT_TRUE(
        prints(shell(can + ("echo > $HOME/file; pid=$$ home=$HOME; " + probes)).finish(), "yes\nyes\nyes\nyes\n"));

    Command second = shell("echo > second; exec sleep 600");
    await_line("second");
    EXPECT_TRUE(exits(shell("true").finish(), 127, {"other jobs have all of the node's rank_ids"}));
}

TEST_F(SeparateUsers, HoldRanksToTheirLimits) {
    start(1, "rank_processes = 40\nrank_open_files = 200\nrank_file_size = \"1MiB\"\nrank_memory = \"200MiB\"");
    EXPECT_TRUE(prints(shell(std::string(can) + "ulimit -Hn; ulimit -Hc; can ulimit -n 201; id -G | wc -w; "
                                                "grep -E '^(NoNewPrivs|CapPrm)' /proc/self/status; "
                                                "head -c 2000000 /dev/zero > $HOME/big; wc -c < $HOME/big >/dev/stdout")
                           .finish(),
                       "200\n0\nno\n1\nCapPrm:\t0000000000000000\nNoNewPrivs:\t1\n1048576\n"));
    const Outcome forks = shell("for i in $(seq 60); do sleep 600 & echo $i; done").finish();
    EXPECT_EQ(base::last_line(forks.out), "39") << forks;

    // tail keeps all of a line that has no end.
    Command hog = shell("(setsid sh -c '{ head -c 300M /dev/zero; sleep 600; } | tail' &); exec sleep 600");
    await_output(hog, "its owner allows 200");
}

TEST_F(SeparateUsers, LeaveNothingBehindHoweverARankEnds) {
    start(1);
    const auto expect_nothing_left = [&] {
        const pid_t stray = std::stoi(await_line("stray"));
        await("the stray process to die", [&] { return !is_running(stray); });
        const base::Path home = await_line("home");
        await("the home to go", [&] { return !fs::exists(home); });
        for (const char* file : {"stray", "home", "ready"}) cluster->remove(file);
        return home.parent_path();
    };
    const std::string litter = std::string(detach) + "echo $HOME > home; mkdir -p $HOME/a/b; chmod 0 $HOME/a $HOME; ";
    EXPECT_TRUE(exits(shell(litter + "exit 3").finish(), 3));
    expect_nothing_left();

    Command cancelled = shell(litter + "echo > ready; sleep 600", {"--job", "cancelled"});
    await_line("ready");
    cluster->json({"cancel", "cancelled"});
    expect_nothing_left();

    Command orphaned = shell(litter + "echo > ready; sleep 600", {"--job", "orphaned"});
    await_line("ready");
    cluster->kill("node-0");
    const base::Path users_folder = expect_nothing_left();
    cluster->json({"cancel", "orphaned"});
    cluster->up();
    await("the user's folder to go", [&] { return !fs::exists(users_folder); });
}

TEST_F(SeparateUsers, KillAProcessThatKeepsChangingItsId) {
    start(1, "rank_processes = 40");
    // Each holds the lock, starts the next in a new session, and ends.
    cluster->write("hop.sh", "[ $1 != 20 ] || echo > ready; [ -e hop.sh ] && setsid sh hop.sh $(($1 + 1)) &\n");
    EXPECT_TRUE(
        exits(shell("exec 9> lock; flock 9; sh hop.sh 0; until [ -e ready ]; do sleep 0.01; done").finish(), 0));
    EXPECT_TRUE(exits(cluster->spawn({"flock", "--nonblock", "lock", "true"}).finish(), 0));
}

TEST_F(SeparateUsers, EndTheNodeIfItCanStartNoMoreRanks) {
    start(1);
    const pid_t node = cluster->pid("node-0");
    const pid_t starter = std::stoi(base::read_file(fmt::format("/proc/{0}/task/{0}/children", node)));
    ASSERT_TRUE(holds(status_of(starter), "ckpt-starter"));
    kill_process(starter);
    await("the node to end", [&] { return !is_running(node); });
    EXPECT_TRUE(holds(cluster->read("cluster/node-0/log"), "the process that starts ranks has died"));
}

TEST_F(SeparateUsers, CarryAJobWithItsFilesThroughARestart) {
    start(3);
    cluster->write("in", "input ");
    fs::copy(built("tests/bin/stepper"), *cluster / "stepper");
    fs::permissions(cluster->write("job.sh",
                                   "#!/bin/sh\n[ $CKPT_ATTEMPT != 1 ] || touch fail.after-2\n"
                                   "./stepper 3 && cat in /dev/stdin > out\n"),
                    fs::perms::owner_all);
    const Outcome outcome = cluster->ckpt(
        {"run", "-n", "2", "--input", "in", "--input", "stepper", "--output", "out", "--", "./job.sh"}, "typed");
    EXPECT_TRUE(prints(outcome, "from 0\nfrom 2\nto 3\n"));
    EXPECT_EQ(cluster->read("out"), "input typed");
}

TEST_F(SeparateUsers, KeepAJobsMemoryPrivateAcrossARestartAndThenFreeIt) {
    start(3);
    const Stepper points(*cluster);
    points.hold("late");
    Words words = {"run", "--job", "job", "-n", "2", "--scheme", "replica:2"};
    for (const Words& more : {memory_options("xor"), solver("tests/bin/held_cg")})
        words.insert(words.end(), more.begin(), more.end());
    Command job = cluster->start(words);
    const pid_t rank = points.reach("late");
    const std::vector<base::Path> memory = memory_of(rank);
    const Outcome other =
        shell("cat " + memory[0].native(), {"-n", "3", "--job", "other", "--env", "LC_ALL=C"}).finish();
    EXPECT_TRUE(exits(other, 1, {"Permission denied"}));

    kill_process(rank);
    await_output(job, "resumed at iteration 60");
    points.release("late");
    EXPECT_TRUE(exits(job.finish(), 0));
    EXPECT_TRUE(is_freed(memory));
}

TEST_F(SeparateUsers, MoveAJobWhenTheOwnerReturns) {
    start(3);
    const Stepper points(*cluster);
    points.hold("before-2");
    Command job = points.run(1, {"--scheme", "replica:2"});
    points.reach("before-2");
    cluster->json({"pause", "--config", cluster->folder(points.node_of(0)) / "config.toml"});
    points.release("before-2");
    EXPECT_TRUE(prints(job.finish(), "from 0\nfrom 2\nto 3\n"));
}

TEST_F(SeparateUsers, PassSignalsOnAndKillARankThatStaysSuspended) {
    start(1);
    Command stopped =
        shell("trap 'echo caught; exit' USR1; echo > ready; while :; do sleep 0.01; done", {"--signal", "USR1"});
    await_line("ready");
    stopped.send_signal(SIGUSR1);
    EXPECT_EQ(stopped.finish().out, "caught\n");
    EXPECT_TRUE(
        prints(shell("[ $CKPT_ATTEMPT != 1 ] || kill -STOP $$; echo done").finish(), "done\n", {"stayed suspended"}));
}

TEST_F(SeparateUsers, DoNotLetARankPauseOrResumeItsNode) {
    start(1);
    cluster->reconfigure("node-0", "\"data/owner.sock\"", "\"../../owner.sock\"");  // where every user can open it
    for (const std::string command : {"pause", "resume"}) {
        EXPECT_TRUE(exits(shell("ckpt " + command + " --config cluster/node-0/config.toml").finish(), 5,
                          {"a rank cannot pause or resume its node"}));
    }
}

TEST_F(SeparateUsers, SayWhatARankMayNotReadOrWrite) {
    start(1);
    cluster->json({"keygen", "data.key"});
    EXPECT_TRUE(
        exits(shell("true", {"--key-file", "data.key"}).finish(), 127, {"may not read the key file", "CKPT_KEY="}));
    fs::permissions(cluster->path(), static_cast<fs::perms>(0755));
    EXPECT_TRUE(exits(shell("true").finish(), 0, {"who may not write in", "--output"}));
    fs::create_directory(*cluster / "private");
    fs::permissions(*cluster / "private", fs::perms::owner_all);
    EXPECT_TRUE(exits(cluster->spawn({"sh", "-c", "cd private && ckpt run true"}).finish(), 0, {"who may not enter"}));
}

TEST_F(SeparateUsers, RefuseSettingsThatWouldNotSeparateThem) {
    start(1);
    cluster->kill("node-0");
    const base::Path config = cluster->folder("node-0") / "config.toml";
    const auto node_with = [&](const std::string& from, const std::string& to) {
        cluster->edit(config, from, to);
        Outcome outcome = cluster->ckpt({"node", "--config", config});
        cluster->edit(config, to, from);
        return outcome;
    };
    const std::string ids = fmt::format("{}-", node_user + 1);
    EXPECT_TRUE(exits(node_with(ids, fmt::format("{}-", node_user)), 2, {"config.toml:", "the node's own user"}));
    EXPECT_TRUE(exits(node_with(ids, "0000-"), 2, {"node.rank_ids"}));
    EXPECT_TRUE(exits(node_with("[node]\n", "[node]\nwork = \"data\"\n"), 2, {"other users cannot enter"}));
    EXPECT_TRUE(exits(node_with("\nuser = ", "\nuser = \"no-such-user\" #"), 2, {"has no user 'no-such-user'"}));
    cluster->write("documents/thesis", "");
    EXPECT_TRUE(exits(node_with("\"data\"", "\"../../documents\""), 2, {"may hold other files"}));
}

TEST(SharedUser, IsLoggedOnceByANodeWithSlots) {
    const LocalCluster cluster(1);
    const std::string warning = "ranks run as the node's own user";
    EXPECT_TRUE(exits(cluster.ckpt({"run", "true"}), 0));
    EXPECT_EQ(occurrences(cluster.read("cluster/node-0/log"), warning), 1);
    cluster.reconfigure("node-0", "slots = 1", "slots = 0");
    EXPECT_EQ(occurrences(cluster.read("cluster/node-0/log"), warning), 1);
}

}  // namespace
}  // namespace ckpt::tests
