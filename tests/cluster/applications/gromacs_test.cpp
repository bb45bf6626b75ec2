// The GROMACS recipe of docs/guide/recipes.md.
#include <csignal>

#include "tests/cluster/applications/recipe.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// The run that gets ended has no end in reach, so no machine is too fast. The others end a little after its last save.
class Gromacs : public testing::Test {
protected:
    void SetUp() override {
        prepare("probe", 0);
        const Outcome probe = cluster.start_in("probe", mdrun).finish();
        if (holds(probe.err, "GMX_USE_RDTSCP=OFF")) GTEST_SKIP() << "mdrun refuses this processor:\n" << probe.err;
        prepare("work", 1'000'000'000);
    }

    void prepare(const base::Path& folder, int steps) const {
        cluster.lay_out(folder, "gromacs");
        cluster.edit(folder / "argon.mdp", "= 40000", "= " + std::to_string(steps));
        cluster.run_in(folder, block_of("guide/recipes.md", "gmx grompp"));
    }

    void await_checkpoint(Command& wrap) const {
        cluster.await_stored(wrap, "argon", [](const base::Path& stored) { return exists(stored / "state.cpt"); });
    }

    int stored_step() const {
        cluster.json({"get", "argon", "--to", "stored"});
        return number_after("\nstep = ", cluster.run_in("stored", "gmx dump -cp state.cpt").out);
    }

    void expect_to_resume_from(int step) const {
        const int steps = (step / 500 + 2) * 500;
        prepare("work", steps);
        cluster.lose_a_node_of("argon");
        const Outcome resumed = cluster.run_in("work", recipe);
        EXPECT_EQ(number_after("continuing from step ", resumed.err), step);
        EXPECT_TRUE(holds(cluster.read("work/md.log"), "Restarting from checkpoint, appending to previous log file"));

        prepare("undisturbed", steps);
        cluster.run_in("undisturbed", mdrun);
        for (const base::Path file : {"confout.gro", "traj_comp.xtc", "ener.edr"})
            EXPECT_TRUE(cluster.read("work" / file) == cluster.read("undisturbed" / file)) << file << " differs";
    }

    const RecipeCluster cluster{5};
    const std::string recipe = block_of("guide/recipes.md", "gmx mdrun");
    const std::string mdrun = recipe.substr(recipe.find("gmx mdrun"));
};

TEST_F(Gromacs, ResumesToTheSameBitsAfterLosingItsFolderAndANode) {
    Command first = cluster.start_in("work", recipe);
    await_checkpoint(first);
    kill_process(processes_in(cluster / "work", "gmx").at(0));
    EXPECT_TRUE(exits(first.finish(), 128 + SIGKILL));
    const int step = stored_step();
    EXPECT_GT(step, 0);
    expect_to_resume_from(step);
}

TEST_F(Gromacs, ResumesFromTheVeryStepAtWhichSigtermStoppedIt) {
    Command first = cluster.start_in("work", recipe);
    await_checkpoint(first);
    first.send_signal(SIGTERM);
    EXPECT_TRUE(exits(first.finish(), 1, {"Received the TERM signal"}));
    expect_to_resume_from(number_after("Writing checkpoint, step ", cluster.read("work/md.log")));
}

}  // namespace
}  // namespace ckpt::tests
