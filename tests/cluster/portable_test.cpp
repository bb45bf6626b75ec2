// A checkpoint restores on another kind of machine, on another number of ranks, and outside gridckpt.
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

using namespace std::string_literals;

Outcome heat(const Workplace& place, const std::string& job, int ranks, int steps, const char* every = "never") {
    return place
        .spawn({"env", "CKPT_JOB=" + job, "CKPT_EVERY="s + every, built("bin/bsprun"), "-n", std::to_string(ranks),
                built("examples/heat"), "41", std::to_string(steps)})
        .finish();
}

Outcome scenario(const Workplace& place, const char* name) {
    return place.spawn({built("tests/bin/api_types"), name}).finish();
}

TEST(Resize, HeatSavedOnFourRanksFinishesOnThreeAndOnSix) {
    const LocalCluster cluster(3);
    const std::string expected = heat(cluster, "undisturbed", 1, 90).out;
    ASSERT_TRUE(holds(expected, "field at step 90"));
    // By step 45 the heat has reached every rank's rows.
    ASSERT_TRUE(exits(heat(cluster, "job", 4, 45, "0"), 0));
    EXPECT_TRUE(prints(heat(cluster, "job", 3, 90), "resumed at step 45 on 3 ranks\n" + expected));
    EXPECT_TRUE(prints(heat(cluster, "job", 6, 90), "resumed at step 45 on 6 ranks\n" + expected));
}

TEST(Resize, ARunGoesOnWithTheMachinesThatAreLeft) {
    const LocalCluster cluster(4);
    const std::string expected = heat(cluster, "undisturbed", 1, 60).out;
    const Stepper points(cluster);
    points.hold("midway");
    Command run =
        cluster.start({"run", "--job", "job", "-n", "2..8", "--every", "0", built("tests/bin/held_heat"), "41", "60"});
    points.reach("midway");
    cluster.kill(points.node_of(3));
    points.release("midway");
    const Outcome outcome = run.finish();
    EXPECT_TRUE(exits(outcome, 0, {"4 ranks on", "3 ranks on"}));
    EXPECT_TRUE(holds(outcome.out, " on 3 ranks\n" + expected));
}

TEST(Resize, ARunWhoseRegionsAreItsRanksOwnWaitsForItsOldSize) {
    const LocalCluster cluster(4);
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    Command run = cluster.start({"run", "--job", "job", "-n", "2..4", Stepper::program(), "2"});
    stepper.reach("after-1");
    cluster.kill("node-1");
    stepper.release("after-1");
    await_output(run, "it needs 4 slots");
    cluster.up();
    EXPECT_TRUE(exits(run.finish(), 0));
}

TEST(Resize, SlicesThatOverlapAreRefusedAtTheSave) {
    const Workplace place;
    EXPECT_TRUE(exits(
        place.spawn({built("bin/bsprun"), "-n", "2", built("tests/bin/api_types"), "overlapping_slices"}).finish(), 0));
}

TEST(Portable, ABigEndianCheckpointRestoresIntoStructsOfAnotherLayout) {
    const Workplace place;
    const std::string one_and_a_half = "\x3f\xf8\0\0\0\0\0\0"s;
    place.write("foreign/bodies.bin", "\1\2\3\4"s + one_and_a_half + "\xc0\0\0\0\0\0\0\0\xff\xfe"s +  //
                                          "\0\0\0\5"s + std::string(8, '\0') + one_and_a_half + "\1\0"s);
    place.write("foreign/counts.bin", "\1\2\0\3"s);
    place.write("foreign/checkpoint.json", R"({"format": 1, "parts": [{"regions": [
        {"name": "bodies", "file": "bodies.bin", "scope": "own", "byte_order": "big", "shape": [2], "fields": [
            {"name": "id", "type": "int32"}, {"name": "position.x", "type": "float64"},
            {"name": "position.y", "type": "float64"}, {"name": "flag", "type": "int16"}]},
        {"name": "counts", "file": "counts.bin", "scope": "own", "byte_order": "big", "shape": [2],
         "fields": [{"type": "uint16"}]}]}]})");
    place.json({"import", "api_types", "foreign"});
    EXPECT_TRUE(exits(scenario(place, "foreign"), 0));

    place.write("foreign/counts.bin", "\1");
    EXPECT_TRUE(exits(place.ckpt({"import", "job", "foreign"}), 2,
                      {"counts.bin has 1 bytes, and its shape and fields need 4"}));
    place.edit("foreign/checkpoint.json", "bodies.bin", "../bodies.bin");
    EXPECT_TRUE(exits(place.ckpt({"import", "job", "foreign"}), 2, {"not inside the folder"}));
}

TEST(Portable, StringsAndSerialisersAreAskedOnlyWhenASaveIsMade) {
    EXPECT_TRUE(exits(scenario(Workplace(), "serialisers"), 0));
}

TEST(StopSignal, MakesTheNextStepSaveAndSaySo) {
    EXPECT_TRUE(exits(scenario(Workplace(), "stop_signal"), 0));
}

TEST(StopSignal, SentToARunLeavesTheJobToBeResumed) {
    const Workplace place;
    const Words command = {
        "run", "--job",     "job", "-n", "2", "--signal", "TERM", "--every", "0", "--", built("examples/heat"),
        "41",  "1000000000"};
    for (const bool is_second : {false, true}) {
        Command run = place.start(command);
        is_second ? await_output(run, "resumed at step") : await("a checkpoint", [&] {
            return place.ckpt({"ls", "job"}).status == 0;
        });
        run.send_signal(SIGTERM);
        EXPECT_TRUE(exits(run.finish(), 75, {"resume it with", "--signal TERM"}));
        EXPECT_EQ(place.job("job")["state"].text(), "stopped");
        EXPECT_EQ(place.job("job")["restarts"].number(), 0);
    }
}

TEST(Restore, SaysHowToStartAfreshWhenTheRegionsDoNotFit) {
    const Workplace place;
    place.json({"put", "job", "-"}, "not a region");
    EXPECT_TRUE(exits(place.ckpt({"run", "--job", "job", "--retries", "0", built("examples/counter"), "2"}), 1,
                      {"has no regions", "ckpt rm job"}));
}

TEST(Inspect, ListsRegionsAndJoinsSlicesIntoOneArray) {
    const Workplace place;
    ASSERT_TRUE(exits(heat(place, "three", 3, 1, "0"), 0));
    const Json field = place.json({"inspect", "three"})["regions"].where("name", "field");
    EXPECT_EQ(field["type"].text() + " " + field["scope"].text(), "float64 slice");
    EXPECT_EQ(field["bytes"].number(), 41 * 41 * 8);

    // After one step, a fifth of the hot edge has reached the first row, and nothing has gone further.
    std::vector<double> cells(41 * 41);
    std::fill_n(cells.begin(), 41, 0.2 * 100);
    const std::string expected(base::text_of(std::as_bytes(std::span(cells))));
    place.json({"inspect", "three", "--region", "field", "--to", "field.bin"});
    place.json({"inspect", "three", "--region", "field", "--to", "field.npy"});
    EXPECT_TRUE(place.read("field.bin") == expected);
    const std::string npy = place.read("field.npy");
    EXPECT_TRUE(npy.starts_with("\x93NUMPY\1\0\x76\0{'descr': '<f8', 'fortran_order': False, 'shape': (41, 41, )}"s))
        << npy;
    EXPECT_TRUE(npy.substr(128) == expected);
    std::filesystem::create_symlink("field.bin", place / "link");
    EXPECT_TRUE(exits(place.ckpt({"inspect", "three", "--region", "field", "--to", "link"}), 2, {"not a plain file"}));
    EXPECT_TRUE(std::filesystem::is_symlink(place / "link"));
    EXPECT_TRUE(exits(place.ckpt({"inspect", "three", "--region", "absent", "--to", "x"}), 3, {"'field'"}));
    EXPECT_TRUE(exits(place.ckpt({"inspect", "three", "--region", "absent", "--rank", "2", "--to", "x"}), 3,
                      {"'field', 'step'"}));
}

TEST(Export, AndImportCarryRegionsAndFilesToAnotherCluster) {
    const Workplace from;
    const Workplace to;
    ASSERT_TRUE(exits(heat(from, "job", 3, 5, "0"), 0));
    from.write("tree/inner/file", "content");
    from.json({"put", "files", "tree"});
    for (const std::string job : {"job", "files"}) {
        from.json({"export", job, "--to", to / job});
        to.json({"import", job, job, "--compress"});
    }
    EXPECT_TRUE(prints(heat(to, "job", 2, 9), "resumed at step 5 on 2 ranks\n" + heat(to, "undisturbed", 1, 9).out));
    to.json({"get", "files", "--to", "out"});
    EXPECT_EQ(to.read("out/tree/inner/file"), "content");
    EXPECT_TRUE(exits(from.ckpt({"export", "job", "--to", "tree"}), 2, {"new or an empty folder"}));
}

}  // namespace
}  // namespace ckpt::tests
