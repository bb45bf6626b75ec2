// The LAMMPS recipes of docs/guide/recipes.md.
#include <csignal>

#include "tests/cluster/applications/recipe.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// The run that gets killed has no end in reach, so no machine is too fast. The others end a little after its last save.
class Lammps : public testing::Test {
protected:
    void prepare(const base::Path& folder, int steps) const {
        cluster.lay_out(folder, "lammps");
        cluster.edit(folder / "melt.in", "steps index 20000", "steps index " + std::to_string(steps));
        // Two ranks that wait for each other at every step crawl on a busy machine.
        cluster.edit(folder / "melt.in", "restart 2000", "restart 100");
    }

    int stored_step() const {
        cluster.json({"get", "melt", "--to", "stored"});
        const auto step_of = [&](const std::string& file) {
            cluster.write("stored/step.in", "read_restart " + file + "\nprint 'at step $(step)'\n");
            return number_after("\nat step ", cluster.run_in("stored", "lmp -in step.in").out);
        };
        return std::max(step_of("melt.a.restart"), step_of("melt.b.restart"));
    }

    void expect_to_resume(const std::string& launcher, std::size_t ranks) const {
        const std::string recipe = block_of("guide/recipes.md", "-- " + launcher + "lmp -in");
        prepare("work", 1'000'000'000);
        Command first = cluster.start_in("work", recipe);
        cluster.await_stored(first, "melt", [](const base::Path& stored) {
            return exists(stored / "melt.a.restart") && exists(stored / "melt.b.restart");
        });
        const std::vector<pid_t> programs = processes_in(cluster / "work", "lmp");
        ASSERT_EQ(programs.size(), ranks);
        kill_process(programs.back());
        EXPECT_TRUE(exits(first.finish(), 128 + SIGKILL));

        const int step = stored_step();
        prepare("work", step + 200);
        cluster.lose_a_node_of("melt");
        const Outcome resumed = cluster.run_in("work", recipe);
        EXPECT_EQ(number_after("TotEng Press", resumed.out), step) << resumed;

        prepare("undisturbed", step + 200);
        cluster.run_in("undisturbed", launcher + "lmp -in melt.in");
        EXPECT_TRUE(cluster.read("work/melt.final") == cluster.read("undisturbed/melt.final"));
    }

    const RecipeCluster cluster{5};
};

TEST_F(Lammps, ResumesToTheSameBitsAfterLosingItsFolderAndANode) {
    expect_to_resume("", 1);
}

TEST_F(Lammps, ResumesToTheSameBitsAfterLosingARankUnderMpirun) {
    expect_to_resume("mpirun -n 2 ", 2);
}

}  // namespace
}  // namespace ckpt::tests
