// The memory level under mpirun. All ranks share this machine, so the test deletes the memory of those that it kills.
#include <csignal>

#include "tests/cluster/memory/solver_runs.h"
#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::tests {
namespace {

class MemoryOnMpi : public testing::TestWithParam<Loss> {};
INSTANTIATE_TEST_SUITE_P(Solver, MemoryOnMpi,
                         testing::Values(Loss{"rdp", {0, 1}, 60}, Loss{"bcode", {2, 5}, 60},
                                         Loss{"bcode", {1, 3, 4}, 10}, Loss{"rs", {0, 2, 5}, 60},
                                         Loss{"rdp", {3, 6}, 60, 2}, Loss{"xor", {2}, 60, 1}),
                         [](const auto& info) { return info.param.name(); });

TEST_P(MemoryOnMpi, EndsWithTheUndisturbedResultWhenRanksGoTogether) {
    const Loss& loss = GetParam();
    const MpiCluster cluster(1);
    const Stepper points(cluster);
    points.hold("late");
    Words command = {"sh", "-c", "echo $$ >pid.$CKPT_RANK; exec \"$@\"", "sh"};
    for (const std::string& word : solver("tests/bin/held_cg_mpi")) command.push_back(word);
    command.push_back("--parity-ranks=" + std::to_string(loss.parity_ranks));
    Command run = cluster.launch(6 + loss.parity_ranks, command, memory_options(loss.code));
    points.reach("late");

    const auto pid_of = [&](unsigned rank) { return std::stoi(cluster.read("pid." + std::to_string(rank))); };
    const base::Path folder = memory_of(pid_of(0))[0].parent_path().parent_path();
    std::vector<pid_t> victims;
    for (const unsigned rank : loss.ranks) {
        for (const base::Path& file : memory_of(victims.emplace_back(pid_of(rank)))) std::filesystem::remove(file);
    }
    for (const pid_t victim : victims) ::kill(victim, SIGKILL);
    await_output(run, "resumed at");
    points.release("late");
    expect_recovery(run.finish(), loss, undisturbed_result(cluster, 6));
    EXPECT_TRUE(is_freed({folder}));
}

TEST(ParityRanks, AreLetGoWhenTheWorkersCannotOpen) {
    const MpiCluster cluster(1);
    const auto run = [&](const std::string& code, const std::string& parity_ranks) {
        return cluster.launch(3, {built("tests/bin/held_cg_mpi"), "--parity-ranks", parity_ranks}, memory_options(code))
            .finish();
    };
    EXPECT_TRUE(exits(run("none", "1"), 1, {"parity ranks need the option memory"}));
    EXPECT_TRUE(exits(run("rdp", "1"), 1, {"two parity ranks for each group"}));
    EXPECT_TRUE(exits(run("xor", "3"), 1, {"at least one other"}));
}

}  // namespace
}  // namespace ckpt::tests
