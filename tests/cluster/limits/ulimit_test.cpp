// Commands that store or fetch, under limits that are too low for them.
#include <fmt/core.h>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/support/sanitizers.h"

namespace ckpt::tests {
namespace {

class Ulimit : public testing::Test {
protected:
    Ulimit() {
        cluster.put("job", "older", "replica:1");  // which needs the least, so a reader could fall back to it
        cluster.put("job", bytes, "ida:8+2");
        cluster.write("file", bytes);
    }

    // Each command either does its work or names the limit, and the lowest limit is too low for all.
    void expect_work_or_named_limit(const std::string& option, const std::vector<unsigned>& limits) const {
        for (const unsigned limit : limits) {
            for (const std::string command :
                 {"get job --to out", "put other file --scheme ida:8+2 --full", "verify job", "export job --to out"}) {
                const std::string script = fmt::format("ulimit {} {}; exec ckpt {}", option, limit, command);
                SCOPED_TRACE(script);
                cluster.remove("out");
                const Outcome outcome = cluster.spawn({"sh", "-c", script}).finish();
                EXPECT_EQ(occurrences(outcome.out + outcome.err, "node-"), 0) << outcome;
                if (outcome.status != 0 || limit == limits.front()) {
                    EXPECT_TRUE(exits(outcome, 1, {"`ulimit " + option + "`", std::to_string(limit)}));
                } else if (command.starts_with("get")) {
                    EXPECT_TRUE(cluster.read("out/stdin") == bytes);
                }
            }
        }
    }

    const LocalCluster cluster{10};
    const std::string bytes = random_bytes(8 * base::MiB);
};

TEST_F(Ulimit, OnOpenFilesIsNamedAndNoNodeIsBlamed) {
    expect_work_or_named_limit("-n", {12, 18, 24, 48, 64});
}

TEST_F(Ulimit, OnAddressSpaceIsNamedAndNothingAborts) {
    if (under_sanitizer) GTEST_SKIP() << "a sanitizer reserves terabytes of address space";
    expect_work_or_named_limit("-v", {52'000, 60'000, 80'000, 100'000, 130'000, 160'000, 250'000});
}

TEST(UlimitOfTheEmbeddedCluster, IsNamedToo) {
    if (std::filesystem::exists("/etc/ckpt/client.toml")) GTEST_SKIP() << "this machine has a cluster's config";
    const Workplace place;
    const auto put_under = [&](const std::string& limit) {
        return place.spawn({"sh", "-c", "ulimit " + limit + "; exec ckpt put job -"}, "bytes").finish();
    };
    EXPECT_TRUE(exits(put_under("-n 48"), 1, {"`ulimit -n`", "48"}));
    if (under_sanitizer) return;
    EXPECT_TRUE(exits(put_under("-v 70000"), 1, {"`ulimit -v`", "70000"}));
    EXPECT_EQ(occurrences(place.read("state/ckpt/log"), "terminate"), 0);
}

}  // namespace
}  // namespace ckpt::tests
