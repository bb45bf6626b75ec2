// Sizes that do not fit in 32 bits, with real content.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

Outcome finish_slowly(Command command) {
    EXPECT_TRUE(eventually([&] { return command.has_ended(); }, std::chrono::minutes(10)));
    return command.finish();
}

TEST(Large, ARegionAndAFileAboveFourGiBComeBack) {
    const LocalCluster cluster(5, {"--insecure"});
    ASSERT_TRUE(prints(finish_slowly(cluster.spawn({built("tests/bin/at_the_limits"), "large_region"})), "done\n"));
    EXPECT_GT(cluster.newest("large")["bytes"].number(), 4 * base::GiB);
    cluster.json({"rm", "large"});

    ASSERT_TRUE(exits(finish_slowly(cluster.start({"put", "file", "large", "--scheme", "ida:4+1"})), 0));
    cluster.kill("node-0");
    ASSERT_TRUE(exits(finish_slowly(cluster.start({"get", "file", "--to", "back"})), 0));
    EXPECT_TRUE(exits(finish_slowly(cluster.spawn({"cmp", "large", "back/large"})), 0));
}

}  // namespace
}  // namespace ckpt::tests
