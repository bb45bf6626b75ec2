// The Python package: the unittest files in python/, and what needs an interpreter of its own.
#include "tests/cluster/bindings/languages.h"

namespace ckpt::tests {
namespace {

constexpr const char* saving_script = R"(
import ckpt
data = bytearray(1)
context = ckpt.Context()
context.protect("data", data)
context.save()
)";

Outcome unittest(const std::string& file) {
    const LocalCluster cluster(1);
    return cluster.spawn(python({"-B", "-W", "error", source("tests/cluster/bindings/python/" + file)})).finish();
}

TEST(Python, ProtectsBuffersInPlace) {
    EXPECT_TRUE(exits(unittest("buffers_test.py"), 0, {"\nOK\n"}));
}

TEST(Python, SavesBytesPicklesAndFiles) {
    EXPECT_TRUE(exits(unittest("state_test.py"), 0, {"\nOK\n"}));
}

TEST(Python, TurnsMisuseAndFailuresIntoExceptions) {
    EXPECT_TRUE(exits(unittest("context_test.py"), 0, {"\nOK\n"}));
}

// The script never closes its context, so this also shows that the interpreter's exit waits for the save.
TEST(Python, NamesTheJobAfterTheScriptUnlessSomethingElseNamesIt) {
    const LocalCluster cluster(1);
    const auto saves_as = [&](const Words& command, const std::string& job) {
        EXPECT_TRUE(exits(cluster.spawn(command).finish(), 0));
        return cluster.versions(job) == Versions{1};
    };
    cluster.write("model.py", saving_script);
    EXPECT_TRUE(saves_as(python({"./model.py"}), "model.py"));
    EXPECT_TRUE(saves_as(python({"-m", "model"}), "model"));
    EXPECT_TRUE(saves_as(Words{"env", "CKPT_JOB=variable"} + python({"model.py"}), "variable"));
    cluster.write("cluster/client.toml", cluster.read("cluster/client.toml") + "\n[checkpoint]\njob = \"config\"\n");
    EXPECT_TRUE(saves_as(python({"model.py"}), "config"));
}

TEST(Python, NeedsNeitherNumpyNorMpiNorACluster) {
    const Workplace place;
    place.write("plain.py", std::string("import sys\nsys.modules['numpy'] = None\n") + saving_script +
                                "print('/libmpi.' in open('/proc/self/maps').read())\n");
    EXPECT_TRUE(prints(place.spawn(python({"plain.py"})).finish(), "False\n"));
    EXPECT_EQ(place.versions("plain.py"), Versions{1});
}

TEST(Python, FindsTheLibraryOfItsPrefixUnlessAVariableNamesAnother) {
    const LocalCluster cluster(1);
    const base::Path lib = cluster.path() / "prefix/lib";
    std::filesystem::create_directories(lib / "python3/dist-packages");
    std::filesystem::copy(source("libckpt/python/ckpt"), lib / "python3/dist-packages/ckpt");
    std::filesystem::create_symlink(built("lib/libckpt.so.1"), lib / "libckpt.so.1");
    const auto run = [&](const std::string& variable) {
        const char* script = "import ckpt; ckpt.Context()";
        return cluster.spawn(python({"-c", script}, {"PYTHONPATH=prefix/lib/python3/dist-packages", variable}))
            .finish();
    };
    EXPECT_TRUE(exits(run("CKPT_LIBRARY_DIR="), 0));
    EXPECT_TRUE(exits(run("CKPT_LIBRARY_DIR=nowhere"), 1, {"ckpt.Error", "nowhere/libckpt.so.1", "CKPT_LIBRARY_DIR"}));
    cluster.remove(lib / "libckpt.so.1");
    EXPECT_TRUE(exits(run("CKPT_LIBRARY_DIR=" + built("lib")), 0));
    EXPECT_TRUE(exits(run("LD_LIBRARY_PATH=" + built("lib")), 0));
}

TEST(Python, RanksShareSlicesAndComeBackInAnotherNumber) {
    const LocalCluster cluster(1);
    const auto bands = [&](const char* ranks, const char* mode) {
        return cluster
            .spawn(Words{built("bin/bsprun"), "-n", ranks} +
                   python({source("tests/cluster/bindings/programs/bands.py"), mode}))
            .finish();
    };
    EXPECT_TRUE(prints(bands("2", "write"), "written by 2\n"));
    EXPECT_TRUE(prints(bands("3", "read"), "read by 3\n"));
}

}  // namespace
}  // namespace ckpt::tests
