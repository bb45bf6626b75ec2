// What holds for every binding: its example survives a kill, and it shares checkpoints with C.
#include "tests/cluster/bindings/languages.h"

#include <fmt/format.h>

#include <csignal>

namespace ckpt::tests {
namespace {

struct Language {
    std::string name;
    Words counter;
    Words shapes;
};

void PrintTo(const Language& language, std::ostream* stream) {  // NOLINT(readability-identifier-naming)
    *stream << language.name;
}

std::vector<Language> languages() {
    return {
        {"Python", python({source("examples/counter.py")}),
         python({source("tests/cluster/bindings/programs/shapes.py")})},
#ifdef CKPT_FORTRAN_COMPILER
        {"Fortran", {built("examples/counter_fortran")}, {built("tests/bin/shapes_fortran")}},
#endif
    };
}

std::int64_t number_after(const std::string& label, const std::string& text) {
    return std::stoll(text.substr(text.find(label) + label.size()));
}

std::string result(std::int64_t steps) {
    return fmt::format("sum of 1 to {} is {}\n", steps, steps * (steps + 1) / 2);
}

class Binding : public testing::TestWithParam<Language> {};

// The count has no end until the test stops it, so the kill cannot come too late.
TEST_P(Binding, ExampleSurvivesAKill) {
    const LocalCluster cluster(1);
    const Words run = Words{"run", "--job", "count", "--every", "0", "--env", "CKPT_SIGNAL=USR1", "--"};
    const auto rank = [&] { return last_rank_in(cluster.read(cluster.folder("node-0") / "log")); };
    Command endless = cluster.start(run + GetParam().counter + Words{"1000000"});
    await("a checkpoint", [&] { return endless.has_ended() || !cluster.versions("count").empty(); });
    kill_process(rank());
    await_output(endless, "resumed at step");  // it arrives while the program runs, so stdout is not held back
    ::kill(rank(), SIGUSR1);
    const Outcome stopped = endless.finish();
    ASSERT_TRUE(exits(stopped, 75, {"SIGKILL"}));
    EXPECT_GT(number_after("resumed at step ", stopped.out), 0);
    const std::int64_t steps = number_after("sum of 1 to ", stopped.out);
    EXPECT_TRUE(holds(stopped.out, result(steps)));

    EXPECT_TRUE(prints(cluster.ckpt(run + GetParam().counter + Words{std::to_string(steps + 1)}),
                       fmt::format("resumed at step {}\n{}", steps, result(steps + 1))));
}

TEST_P(Binding, ExampleTakesTurnsWithTheOneInC) {
    const LocalCluster cluster(1);
    const auto count = [&](const Words& program, const char* steps) {
        return cluster.spawn(Words{"env", "CKPT_JOB=count", "CKPT_EVERY=0", "CKPT_SYNC=true"} + program + Words{steps})
            .finish();
    };
    const Words in_c = {built("examples/counter")};
    EXPECT_TRUE(prints(count(in_c, "2"), result(2)));
    EXPECT_TRUE(prints(count(GetParam().counter, "4"), "resumed at step 2\n" + result(4)));
    EXPECT_TRUE(prints(count(in_c, "5"), "resumed at step 4\n" + result(5)));
}

TEST_P(Binding, SharesTypesAndIndexOrderWithC) {
    const LocalCluster cluster(1);
    const Words in_c = {built("tests/bin/shapes_c")};
    EXPECT_TRUE(prints(cluster.spawn(in_c + Words{"write", "job=from-c"}).finish(), "written\n"));
    EXPECT_TRUE(prints(cluster.spawn(GetParam().shapes + Words{"read", "job=from-c"}).finish(), "read\n"));
    EXPECT_TRUE(prints(cluster.spawn(GetParam().shapes + Words{"write", "job=to-c"}).finish(), "written\n"));
    EXPECT_TRUE(prints(cluster.spawn(in_c + Words{"read", "job=to-c"}).finish(), "read\n"));
}

INSTANTIATE_TEST_SUITE_P(Languages, Binding, testing::ValuesIn(languages()));

}  // namespace
}  // namespace ckpt::tests
