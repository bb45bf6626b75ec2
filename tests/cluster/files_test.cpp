// What `put` stores is what `get` gives back.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

namespace fs = std::filesystem;

TEST(Files, OfOddSizesComeBackUnderEveryScheme) {
    const LocalCluster cluster(7);
    const std::vector<std::size_t> sizes = {0, 1, 63, 65535, 65536, 65537, 1'000'003};
    for (const std::size_t size : sizes) cluster.write("in/" + std::to_string(size), random_bytes(size, size));

    const std::vector<std::tuple<std::string, std::size_t, int>> schemes = {
        {"replica:1", 1, 0}, {"replica:3", 3, 2}, {"parity:4", 5, 1}, {"ida:3+2", 5, 2},
        {"rs:2+1", 3, 1},    {"ida:2+5", 7, 5},   {"auto", 7, 2}};
    for (const auto& [scheme, nodes, can_lose] : schemes) {
        SCOPED_TRACE(scheme);
        cluster.json({"put", scheme, "in", "--scheme", scheme});
        EXPECT_EQ(cluster.newest(scheme)["nodes"].texts().size(), nodes);
        EXPECT_EQ(cluster.newest(scheme)["can_lose"].number(), can_lose);
        EXPECT_TRUE(exits(cluster.ckpt({"verify", scheme}), 0));
        cluster.json({"get", scheme, "--to", scheme});
        for (const std::size_t size : sizes) {
            EXPECT_TRUE(cluster.read(scheme + "/in/" + std::to_string(size)) == random_bytes(size, size)) << size;
        }
    }
}

TEST(Files, ComeFromStandardInputEvenWhenItIsEmpty) {
    const LocalCluster cluster(3);
    for (const std::string bytes : {"", "x"}) {
        cluster.put("piped", bytes, "ida:2+1");
        EXPECT_EQ(cluster.get("piped"), bytes);
    }
}

TEST(Files, SpanSeveralSegments) {
    const LocalCluster cluster(4);
    const std::string bytes = random_bytes(65 * base::MiB + 7);
    const Json stored = cluster.json({"put", "large", "-", "--scheme", "parity:3"}, bytes);
    EXPECT_EQ(stored["job"].text(), "large");
    EXPECT_EQ(stored["bytes"].number(), bytes.size());
    EXPECT_GE(stored["sent_bytes"].number(), bytes.size() * 4 / 3);
    EXPECT_LT(stored["sent_bytes"].number(), bytes.size() * 3 / 2);
    EXPECT_GT(cluster.fragments("node-0").size(), 1);
    cluster.kill("node-0");
    EXPECT_TRUE(cluster.get("large") == bytes);
}

TEST(Files, KeepTheirFoldersLinksModesAndTimes) {
    const LocalCluster cluster(1);
    const base::Path script = cluster.write("tree/deep/er/script", "#!/bin/sh\n");
    fs::permissions(script, fs::perms(0751));
    fs::last_write_time(script, fs::last_write_time(script) - std::chrono::hours(1000));
    fs::create_directory(cluster / "tree/empty");
    fs::permissions(cluster / "tree/empty", fs::perms(0710));
    fs::create_symlink("deep/er/script", cluster / "tree/link");
    fs::create_symlink("../nowhere", cluster / "tree/dangling");
    cluster.write("elsewhere/note", "beside the tree");

    cluster.json({"put", "tree", "tree/", "elsewhere/note"});
    EXPECT_EQ(cluster.json({"get", "tree", "--to", "out"})["files"].number(), 2);
    EXPECT_EQ(files_in(cluster / "out"), (std::vector{cluster / "out/note", cluster / "out/tree"}));
    EXPECT_EQ(cluster.read("out/tree/link"), "#!/bin/sh\n");
    EXPECT_EQ(fs::read_symlink(cluster / "out/tree/link"), "deep/er/script");
    EXPECT_EQ(fs::read_symlink(cluster / "out/tree/dangling"), "../nowhere");
    EXPECT_EQ(fs::status(cluster / "out/tree/deep/er/script").permissions(), fs::perms(0751));
    EXPECT_TRUE(fs::last_write_time(cluster / "out/tree/deep/er/script") == fs::last_write_time(script));
    EXPECT_EQ(fs::status(cluster / "out/tree/empty").permissions(), fs::perms(0710));
}

TEST(Files, AreNeverWrittenThroughALinkInTheTarget) {
    const LocalCluster cluster(1);
    cluster.write("tree/file", "stored");
    cluster.json({"put", "tree", "tree"});
    cluster.write("outside/file", "precious");

    fs::create_directories(cluster / "first/tree");
    fs::create_symlink(cluster / "outside/file", cluster / "first/tree/file");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "tree", "--to", "first"}), 0));
    EXPECT_EQ(cluster.read("first/tree/file"), "stored");

    fs::create_directory(cluster / "second");
    fs::create_symlink(cluster / "outside", cluster / "second/tree");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "tree", "--to", "second"}), 1, {"is in the way"}));
    EXPECT_EQ(cluster.read("outside/file"), "precious");
}

TEST(Names, StayTextWhateverTheyHold) {
    const LocalCluster cluster(1);
    const Words names = {"..up",  "it's \"quoted\"",    "<b>{}%s", "two\nlines",         "\xff\xfe",
                         "[a,b]", "'; DROP TABLE jobs", "\x1b[2J", std::string(255, 'n')};
    Words put = {"put", "../../job"};
    for (const std::string& name : names) put.push_back(cluster.write(name, name).filename());
    cluster.json(put);
    cluster.json({"get", "../../job", "--to", "out"});
    EXPECT_EQ(files_in(cluster / "out").size(), names.size());

    for (const std::string& name : names) {
        EXPECT_EQ(cluster.read("out/" + name), name);
        cluster.put(name, name);
        EXPECT_EQ(cluster.get(name), name);
    }
    EXPECT_EQ(cluster.json({"ls"}).elements().size(), names.size() + 1);
    const std::string table = cluster.ckpt({"ls"}).out;
    EXPECT_EQ(occurrences(table, "\n"), names.size() + 2) << table;
    EXPECT_EQ(table.find_first_of("\x1b\xff"), std::string::npos) << table;
}

}  // namespace
}  // namespace ckpt::tests
