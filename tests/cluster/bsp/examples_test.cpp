// The programs in examples/, undisturbed.
#include "tests/cluster/bsp/scenarios.h"

namespace ckpt::tests {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

Outcome run_example(unsigned processes, const std::string& name, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(),
                     {built("bin/bsprun"), "-n", std::to_string(processes), built("examples/" + name)});
    return run(arguments);
}

Outcome solve(const std::string& matrix) {
    const ScratchFolder folder;
    return run({built("examples/cg"), folder.write("a.mtx", matrix)});
}

const std::string banner = "%%MatrixMarket matrix coordinate real symmetric\n";

TEST(Examples, CounterCounts) {
    const ScratchFolder folder;
    const Outcome outcome = run({built("examples/counter"), "3"}, {.folder = folder.path()});
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(outcome.out, "sum of 1 to 3 is 6\n");
}

TEST(Examples, MatmulHasOneChecksumOnAnyNumberOfProcesses) {
    for (const unsigned processes : {1, 3, 4}) {
        const Outcome outcome = run_example(processes, "matmul", {"5", "3"});
        EXPECT_EQ(outcome.status, 0) << outcome;
        EXPECT_THAT(outcome.out, EndsWith("checksum 1391d9f661b85e6f\n"));
    }
}

TEST(Examples, CgConvergesAndRepeatsExactly) {
    const Outcome outcome = run_example(3, "cg", {"--grid", "10"});
    EXPECT_THAT(outcome.out, HasSubstr("converged after")) << outcome;
    EXPECT_EQ(run_example(3, "cg", {"--grid=10"}).out, outcome.out);
}

TEST(Examples, CgReadsOneMatrixHoweverItIsWritten) {
    const std::string plain = banner + "3 3 4\n1 1 4.5\n2 1 -1.25\n2 2 400\n3 3 2\n";
    std::string utf16 = "\xFF\xFE";
    for (const char c : plain) utf16 += {c, '\0'};
    const std::string expected = solve(plain).out;
    ASSERT_THAT(expected, HasSubstr("converged after"));
    for (const std::string& variant : std::vector<std::string>{
             utf16,
             "\xEF\xBB\xBF%%MATRIXMARKET MATRIX COORDINATE REAL SYMMETRIC\r\n% note\r\n\r\n"
             " 3\t3 4\r\n1 1 +.45D+01\r\n1 2 -1.25\r\n2 2 4E2\r\n3 3 2.",
             "%%MatrixMarket matrix coordinate real general\n3 3 5\n3 3 2\n1 1 4.5\n2 1 -1.25\n1 2 -1.25\n2 2 400\n",
             "%%MatrixMarket matrix array real symmetric\n3 3\n4.5\n-1.25\n0\n400\n0\n2\n"}) {
        EXPECT_EQ(solve(variant).out, expected) << variant;
    }
}

TEST(Examples, CgSaysWhatIsWrongWithAFile) {
    EXPECT_THAT(solve(""), stops_with(1, "a.mtx, line 1: expected a banner"));
    EXPECT_THAT(solve(banner + "2 3 2\n"), stops_with(1, "line 2: the matrix is not square"));
    EXPECT_THAT(solve(banner + "2 2 2\n1 1 1,5\n"), stops_with(1, "line 3: '1,5' is not a finite number"));
    EXPECT_THAT(solve(banner + "2 2 2\n0 0 1\n"), stops_with(1, "line 3: the row '0' is not"));
    EXPECT_THAT(solve(banner + "2 2 2\n1 1 1\n"), stops_with(1, "ends after 1 of its 2 entries"));
    EXPECT_THAT(solve(banner + "1 1 1\n1 1 1\n1 1 1\n"), stops_with(1, "line 4: there are more entries"));
    EXPECT_THAT(solve(banner + "2 2 2\n2 1 1\n1 2 1\n"), stops_with(1, "line 4: a symmetric file lists one triangle"));
    EXPECT_THAT(solve(banner + "1 1 1\n1 1 -1\n"), stops_with(1, "not positive definite"));
}

}  // namespace
}  // namespace ckpt::tests
