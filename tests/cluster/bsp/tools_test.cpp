// <bsp.h>, bspcc, bspcxx and bsprun.
#include <algorithm>
#include <csignal>
#include <sstream>

#include "tests/cluster/bsp/scenarios.h"

namespace ckpt::tests {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* hello = R"(#include <bsp.h>
#include <math.h>
#include <stdio.h>
int main(void) {
    int root;
    bsp_begin(bsp_nprocs());
    root = (int)sqrt(8.0 * bsp_nprocs());
    bsp_end();
    printf("%d\n", root);
    return 0;
}
)";

class BspCompiler : public testing::Test {
protected:
    Outcome in_folder(const std::vector<std::string>& command, const base::Environment& environment = {}) {
        return run(command, {.environment = environment, .folder = folder.path()});
    }

    void expect_clean(std::vector<std::string> command, const std::string& file, const std::string& source) {
        command.insert(command.end(), {"-Wall", "-Wextra", "-Werror", "-c", folder.write(file, source)});
        EXPECT_THAT(in_folder(command), prints(""));
    }

    ScratchFolder folder;
    const std::string bspcc = built("bin/bspcc");
    const std::string bspcxx = built("bin/bspcxx");
    const std::string bsprun = built("bin/bsprun");
};

TEST_F(BspCompiler, HeaderIsC89AndCxx98WithEitherTypes) {
    expect_clean({bspcc, "-std=c89", "-pedantic"}, "a.c", hello);
    expect_clean({bspcc, "-std=c89", "-pedantic", "--mcbsp"}, "a.c", hello);
    expect_clean({bspcxx, "-std=c++98", "-pedantic"}, "a.cpp", hello);
}

TEST_F(BspCompiler, TheWrapperHeaderNamesTheStandardThatItNeeds) {
    const std::string source = folder.write("a.cpp", "#include <ckpt/ckpt.hpp>\n");
    EXPECT_THAT(in_folder({bspcxx, "-std=c++17", "-E", source}).err, HasSubstr("compile with -std=c++20"));
    EXPECT_EQ(in_folder({bspcxx, "-std=c++20", "-E", source}).err, "");
}

TEST_F(BspCompiler, HeaderCompilesAfterComplexH) {
    expect_clean({bspcc}, "a.c", std::string("#include <complex.h>\n") + hello);
    expect_clean({bspcxx}, "a.cpp", "#include <complex.h>\nextern \"C\" {\n#include \"bsp.h\"\n}\n");
}

TEST_F(BspCompiler, TypesAreIntByDefault) {
    expect_clean({bspcc}, "a.c", R"(#include <bsp.h>
        int* same[] = {(bsp_pid_t*)0, (bsp_nprocs_t*)0, (bsp_size_t*)0};
        void (*qsize)(int*, int*) = bsp_qsize;)");
}

TEST_F(BspCompiler, McbspSelectsMulticoreBspsTypes) {
    expect_clean({bspcc, "--mcbsp"}, "a.c", R"(#include <bsp.h>
        unsigned* same[] = {(bsp_pid_t*)0, (bsp_nprocs_t*)0};
        size_t* size = (bsp_size_t*)0;
        void (*qsize)(unsigned*, size_t*) = bsp_qsize;)");
    for (const char* scenario : {"queue", "tag_size", "hpmove"}) {
        EXPECT_THAT(run_scenario("messages_mcbsp", scenario, 2), is_done());
    }
    for (const char* scenario : {"gets_then_puts", "unbuffered"}) {
        EXPECT_THAT(run_scenario("memory_mcbsp", scenario, 2), is_done());
    }
}

TEST_F(BspCompiler, CompilesAndLinksInSeparateSteps) {
    folder.write("my hello.c", hello);
    EXPECT_THAT(in_folder({bspcc, "-E", "my hello.c"}), prints(HasSubstr("bsp_hpmove")));
    ASSERT_THAT(in_folder({bspcc, "-c", "my hello.c"}), prints(""));
    ASSERT_THAT(in_folder({bspcc, "my hello.o", "-o", "hello"}), prints(""));
    EXPECT_THAT(in_folder({bsprun, "-n", "2", "./hello"}), prints("4\n"));
}

TEST_F(BspCompiler, BspcxxWorksThroughALink) {
    std::filesystem::create_symlink(bspcxx, folder / "compile");
    ASSERT_THAT(in_folder({folder / "compile", folder.write("hello.cpp", hello)}, {{"CXX", "./compile"}}), prints(""));
    EXPECT_THAT(in_folder({bsprun, "-n", "2", "a.out"}), prints("4\n"));
}

TEST_F(BspCompiler, HonoursCcUnlessItIsTheWrapper) {
    EXPECT_THAT(in_folder({bspcc, "-c", "a.c"}, {{"CC", "echo chosen"}}), prints(StartsWith("chosen -c a.c -I")));
    EXPECT_THAT(in_folder({bspcc, "--show", "a.c"}, {{"CC", bspcc}}), prints(StartsWith("cc a.c -I")));
}

Outcome bsprun(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), built("bin/bsprun"));
    return run(arguments);
}

TEST(Bsprun, TakesEachSpellingOfTheCountAndPassesOtherArgumentsOn) {
    for (const char* option : {"-n", "-np", "-npes"}) {
        EXPECT_THAT(bsprun({option, "2", "echo", "-n", "x"}), prints("xx"));
    }
    EXPECT_THAT(bsprun({"--nprocs=3", "--", "echo", "-n", "x"}), stops_with(2, "unknown option '--nprocs=3'"));
    EXPECT_THAT(bsprun({"-n3", "--", "echo", "-n", "x"}), prints("xxx"));
}

TEST(Bsprun, ExplainsItsUsage) {
    EXPECT_THAT(bsprun({"--help"}), prints(HasSubstr("-npes")));
    EXPECT_THAT(bsprun({"-n", "2"}), stops_with(2, "name a program"));
    EXPECT_THAT(bsprun({"-n", "0", "true"}), stops_with(2, "-n needs the number of processes"));
    EXPECT_THAT(bsprun({"-n"}), stops_with(2, "-n needs the number of processes"));
    EXPECT_THAT(bsprun({"-n", "2", "./no-such-program"}), stops_with(2, "no such file"));
}

TEST(Bsprun, EndsWithTheStatusOfTheProcessThatFailed) {
    EXPECT_THAT(run_scenario("lifecycle", "exit_with_7"), stops_with(7, "process 1 exited with status 7"));
    EXPECT_THAT(run_scenario("lifecycle", "die"), stops_with(137, "process 1 was killed by SIGKILL"));
}

TEST(Bsprun, StreamsOutputAndLeavesNoProcessAfterASignal) {
    for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
        Command job({built("bin/bsprun"), "-n", "2", bsp_program("lifecycle"), "print_ids_and_hang"});
        ASSERT_TRUE(eventually([&] { return std::ranges::count(job.out(), '\n') == 2; }));
        job.send_signal(signal);
        EXPECT_EQ(job.finish().status, 128 + signal);
        std::istringstream ids(job.out());
        for (pid_t id = 0; ids >> id;) EXPECT_TRUE(eventually([&] { return !is_running(id); }));
    }
}

}  // namespace
}  // namespace ckpt::tests
