// Incremental, sparse, compressed and encrypted checkpoints, through `put` and `get`.
#include <fcntl.h>
#include <sys/stat.h>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

using base::MiB;

std::int64_t sent_by_put(const Workplace& place, const std::string& bytes, Words options = {}) {
    options.insert(options.begin(), {"put", "job", "-"});
    return place.json(options, bytes)["sent_bytes"].number();
}

TEST(Incremental, SendsOnlyWhatChangedAndOutlivesTheVersionsItLeansOn) {
    const LocalCluster cluster(4);
    std::string bytes = random_bytes(8 * MiB + 5);
    const std::int64_t full = sent_by_put(cluster, bytes);
    for (std::size_t change = 1; change <= 3; ++change) {
        bytes[change * MiB] ^= 1;
        EXPECT_LT(sent_by_put(cluster, bytes), full / 50);
    }
    EXPECT_EQ(cluster.versions("job"), (Versions{3, 4}));
    cluster.json({"rm", "job", "--version", "3"});
    cluster.kill("node-0");
    cluster.kill("node-2");
    EXPECT_TRUE(cluster.get("job") == bytes);
}

TEST(Incremental, SendsEverythingAgainWhenOldSegmentsLackTheRedundancy) {
    const LocalCluster cluster(4);
    const std::string bytes = random_bytes(MiB);
    sent_by_put(cluster, bytes, {"--scheme", "ida:3+1"});
    EXPECT_GT(sent_by_put(cluster, bytes, {"--scheme", "ida:2+2"}), 2 * MiB);
    EXPECT_LT(sent_by_put(cluster, bytes, {"--scheme", "ida:3+1"}), MiB / 10);
    EXPECT_GT(sent_by_put(cluster, bytes, {"--scheme", "ida:2+2", "--full"}), 2 * MiB);
    cluster.kill("node-1");
    EXPECT_GT(sent_by_put(cluster, bytes, {"--scheme", "ida:2+2"}), 2 * MiB);
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 2);
}

TEST(Incremental, LeavesANodeWhoseQuotaHasBecomeZero) {
    const LocalCluster cluster(3);
    const std::string bytes = random_bytes(MiB);
    sent_by_put(cluster, bytes);
    ASSERT_FALSE(cluster.fragments("node-0").empty());
    cluster.reconfigure("node-0", "\"100GiB\"", "0");
    EXPECT_GT(sent_by_put(cluster, bytes), MiB);
    EXPECT_LT(sent_by_put(cluster, bytes), MiB / 10);
    await("its fragments to go", [&] { return cluster.fragments("node-0").empty(); });
    cluster.kill("node-1");
    EXPECT_TRUE(cluster.get("job") == bytes);
}

TEST(Sparse, FilesAboveFourGiBCostOnlyTheirDataAndStaySparse) {
    const Workplace place;
    constexpr std::uint64_t size_bytes = 6 * base::GiB + 3;
    const auto image = base::File::open(place / "disk.img", O_WRONLY | O_CREAT);
    image.write_at(0, base::bytes_of(std::string(MiB, '\0')));
    image.write_at(5 * base::GiB + 1, base::bytes_of(std::string_view("far")));
    image.resize(size_bytes);
    EXPECT_LT(place.json({"put", "job", "disk.img"})["sent_bytes"].number(), 100000);

    place.json({"get", "job", "--to", "out"});
    const auto restored = base::File::open(place / "out/disk.img", O_RDONLY);
    std::string around(5, '?');
    restored.read_at(5 * base::GiB, std::as_writable_bytes(std::span(around)));
    struct stat status {};
    ::fstat(restored.descriptor(), &status);
    EXPECT_EQ(around, std::string("\0far\0", 5));
    EXPECT_EQ(status.st_size, size_bytes);
    EXPECT_LT(status.st_blocks * 512, MiB);
}

TEST(Compression, ShrinksTextAndCostsRandomBytesNothing) {
    const Workplace place;
    std::string text;
    for (int line = 0; text.size() < MiB; ++line)
        text += "temperature at step " + std::to_string(line) + " is unchanged\n";
    EXPECT_LT(sent_by_put(place, text, {"--compress"}), MiB / 5);
    EXPECT_TRUE(place.get("job") == text);
    const std::string noise = random_bytes(MiB);
    const std::int64_t compressed = sent_by_put(place, noise, {"--compress"});
    EXPECT_EQ(compressed, sent_by_put(place, noise, {"--full"}));
}

bool any_file_holds(const base::Path& folder, const std::string& marker) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
        if (entry.is_regular_file() && occurrences(base::read_file(entry.path()), marker) > 0) return true;
    }
    return false;
}

TEST(Encryption, HidesContentAndNamesFromNodesAndManagerAndSurvivesRepair) {
    const LocalCluster cluster(3);
    cluster.json({"keygen", "key"});
    const std::string bytes = random_bytes(200000) + "marker-in-the-data" + random_bytes(200000, 2);
    cluster.write("marker-in-the-name", bytes);
    // Under `replica` the fragments are the bytes as they are, so a marker is never cut in two.
    const Words put = {"put", "job", "marker-in-the-name", "--scheme", "replica:2"};
    Words sealed_put = put;
    sealed_put.insert(sealed_put.end(), {"--key-file", "key"});
    cluster.json(sealed_put);
    EXPECT_LT(cluster.json(sealed_put)["sent_bytes"].number(), 10000);

    const Words first = cluster.newest("job")["nodes"].texts();
    cluster.kill_and_wipe(first[0]);
    await("the repair", [&] { return cluster.newest("job")["can_lose"].number() == 1; });
    cluster.kill(first[1]);
    cluster.json({"get", "job", "--to", "out", "--key-file", "key"});
    EXPECT_TRUE(cluster.read("out/marker-in-the-name") == bytes);
    cluster.down();  // so that no file goes while they are searched
    EXPECT_FALSE(any_file_holds(cluster / "cluster", "marker-in-the-"));

    cluster.up();
    cluster.json(put);
    cluster.down();
    EXPECT_TRUE(any_file_holds(cluster / "cluster", "marker-in-the-data"));
    EXPECT_TRUE(any_file_holds(cluster / "cluster", "marker-in-the-name"));
}

TEST(Encryption, SaysWhatIsWrongWithAKey) {
    const Workplace place;
    place.json({"keygen", "key"});
    place.json({"keygen", "other"});
    place.write("garbage", "not a key");
    place.json({"put", "sealed", "-", "--key-file", "key"}, "secret");
    place.put("open", "public");
    const auto get = [&](const char* job, const char* key) {
        return place.ckpt({"get", job, "--to", "out", "--key-file", key});
    };
    EXPECT_TRUE(exits(get("sealed", "none"), 5, {"is encrypted; give its key"}));
    EXPECT_TRUE(exits(get("sealed", "other"), 5, {"another key"}));
    EXPECT_TRUE(exits(get("open", "key"), 5, {"is not encrypted"}));
    EXPECT_TRUE(exits(get("sealed", "garbage"), 2, {"not a key made by"}));
    EXPECT_TRUE(exits(place.ckpt({"keygen", "key"}), 2, {"exists"}));
    EXPECT_FALSE(place.has("out"));
    EXPECT_TRUE(exits(place.ckpt({"verify", "sealed"}), 0));
    EXPECT_TRUE(exits(place.ckpt({"put", "sealed", "garbage"}), 0,
                      {"version 1 of job 'sealed' is encrypted, and this one will not be"}));
}

TEST(Encryption, CoversAJobsCheckpointsAndFilesWithoutTheManagerSeeingTheKey) {
    const LocalCluster cluster(2);
    cluster.json({"keygen", "key"});
    cluster.write("input", "marker-in-the-input");
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--job", "copy", "--key-file", "key", "--input", "input", "--output",
                                    "output", "cp", "input", "output"}),
                      0));
    EXPECT_EQ(cluster.read("output"), "marker-in-the-input");
    EXPECT_TRUE(
        exits(cluster.ckpt({"get", "copy", "--to", "out"}), 5, {"the output of rank 0 of job 'copy' is encrypted"}));
    EXPECT_TRUE(exits(
        cluster.ckpt({"run", "--job", "job", "--key-file", "key", "--every", "0", built("examples/counter"), "2"}), 0));
    EXPECT_TRUE(exits(cluster.ckpt({"inspect", "job"}), 5));
    EXPECT_TRUE(holds(cluster.ckpt({"inspect", "job", "--key-file", "key"}).out, "sum"));

    cluster.down();
    EXPECT_FALSE(any_file_holds(cluster / "cluster", "marker-in-the-input"));
    EXPECT_FALSE(any_file_holds(cluster / "cluster", cluster.read("key").substr(20, 64)));
}

}  // namespace
}  // namespace ckpt::tests
