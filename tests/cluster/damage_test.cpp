// Fragment files that no longer hold what was written.
#include <algorithm>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

const std::string original = random_bytes(300'007);

void overwrite(const LocalCluster& cluster, const base::Path& file) {
    std::string content = cluster.read(file);
    content[content.size() / 3] ^= 1;
    cluster.write(file, content);
}

class Damage : public testing::Test {
protected:
    Damage() {
        cluster.switch_repair_off();
        cluster.put("job", original, "ida:2+2");
        for (const char* node : {"node-0", "node-1", "node-2", "node-3"}) {
            files.push_back(cluster.fragments(node).at(0));
        }
        std::ranges::sort(files, {}, &base::Path::extension);
    }

    static std::string node_of(const base::Path& file) {
        return file.parent_path().parent_path().parent_path().filename();
    }

    // For when both data fragments are bad.
    void expect_decoded_around_and_reported() {
        EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 0, {node_of(files[0]), node_of(files[1])}));
        EXPECT_TRUE(cluster.read("out/stdin") == original);
        const Outcome verified = cluster.ckpt({"verify", "job", "--json"});
        EXPECT_TRUE(exits(verified, 1));
        EXPECT_EQ(Json::parse(verified.out).at(0)["problems"].elements().size(), 2) << verified;
        EXPECT_TRUE(eventually([&] { return cluster.newest("job")["can_lose"].number() == 0; }));
    }

    const LocalCluster cluster{4};
    std::vector<base::Path> files;  // data first, then parity
};

TEST_F(Damage, ByOverwritingOrCuttingShortIsDecodedAroundAndSetAside) {
    overwrite(cluster, files[0]);
    std::filesystem::resize_file(files[1], std::filesystem::file_size(files[1]) - 1);
    expect_decoded_around_and_reported();
    for (const base::Path& file : {files[0], files[1]}) {
        EXPECT_TRUE(cluster.has(file.parent_path() / "../damaged" / file.filename())) << file;
    }
}

TEST_F(Damage, BySwappingValidFilesIsDecodedAround) {
    const std::string first = cluster.read(files[0]);
    cluster.write(files[0], cluster.read(files[1]));
    cluster.write(files[1], first);
    expect_decoded_around_and_reported();
}

TEST_F(Damage, ByAFragmentOfAnotherJobOrADeletedFileIsDecodedAround) {
    cluster.put("other", random_bytes(original.size(), 2), "ida:2+2");
    for (const base::Path& file : files_in(files[0].parent_path())) {
        if (file != files[0]) cluster.write(files[0], cluster.read(file));
    }
    cluster.remove(files[1]);
    expect_decoded_around_and_reported();
}

TEST_F(Damage, ToParityAloneIsFoundByVerify) {
    overwrite(cluster, files[3]);
    const Outcome verified = cluster.ckpt({"verify", "job"});
    EXPECT_TRUE(exits(verified, 1));
    EXPECT_TRUE(holds(verified.out, node_of(files[3])));
}

TEST_F(Damage, BeyondTheParityLeavesTheTargetAsItWas) {
    for (int i = 0; i < 3; ++i) overwrite(cluster, files[i]);
    cluster.write("out/stdin", "from before");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 4,
                      {node_of(files[0]), node_of(files[1]), node_of(files[2])}));
    EXPECT_EQ(files_in(cluster / "out").size(), 1);
    EXPECT_EQ(cluster.read("out/stdin"), "from before");
}

TEST_F(Damage, ThatShowsOnlyOnReadingFallsBackToAnOlderVersion) {
    cluster.put("job", random_bytes(original.size(), 2), "ida:2+2");
    for (const base::Path& older : files) {
        for (const base::Path& file : files_in(older.parent_path())) {
            if (file != older) overwrite(cluster, file);
        }
    }
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 0, {"version 2", "using version 1"}));
    EXPECT_TRUE(cluster.read("out/stdin") == original);
}

}  // namespace
}  // namespace ckpt::tests
