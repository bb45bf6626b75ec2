// The Fortran module: the scenarios of programs/api.f90, and what must not compile.
#include "tests/cluster/bindings/languages.h"

namespace ckpt::tests {
namespace {

testing::AssertionResult passes(const std::string& scenario) {
    const LocalCluster cluster(1);
    return prints(cluster.spawn({built("tests/bin/api_fortran"), scenario}).finish(), "done\n");
}

TEST(Fortran, RestoresEveryTypeAndRank) {
    EXPECT_TRUE(passes("types"));
}

TEST(Fortran, ProtectsSectionsInPlace) {
    EXPECT_TRUE(passes("sections"));
}

TEST(Fortran, GivesStoredShapesInItsOwnOrder) {
    EXPECT_TRUE(passes("shapes"));
}

TEST(Fortran, ProtectsAFile) {
    EXPECT_TRUE(passes("file"));
}

TEST(Fortran, ReportsErrors) {
    EXPECT_TRUE(passes("errors"));
}

TEST(Fortran, DoesNotCompileACallThatWouldProtectACopy) {
    const Workplace place;
    const auto compile = [&](const std::string& data) {
        place.write("call.f90",
                    "use ckpt\ntype(ckpt_context) :: c\nreal, target :: a(4)\nreal :: plain(4)\n"
                    "print *, ckpt_protect(c, 'a', " +
                        data + ")\nend\n");
        return place.spawn({CKPT_FORTRAN_COMPILER, "-I" + built("fortran"), "-c", "call.f90"}).finish();
    };
    EXPECT_TRUE(exits(compile("a(1:3:2)"), 0));
    for (const char* data : {"plain", "a + 1", "(a)", "a([1, 3])", "1.0"}) {
        EXPECT_TRUE(exits(compile(data), 1, {"ckpt_protect"})) << data;
    }
}

TEST(Fortran, NeedsNoMpiToRun) {
    const Outcome libraries = run({"ldd", built("examples/counter_fortran")});
    EXPECT_TRUE(holds(libraries.out, "libckpt_fortran.so.1"));
    EXPECT_EQ(occurrences(libraries.out, "mpi.so"), 0) << libraries;
}

}  // namespace
}  // namespace ckpt::tests
