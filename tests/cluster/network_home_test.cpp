// The embedded cluster of a user whose home folder is on NFS.
#include <sys/stat.h>

#include "tests/cluster/harness/outcomes.h"
#include "tests/support/sanitizers.h"

namespace ckpt::tests {
namespace {

class NetworkHome : public testing::Test {
protected:
    void SetUp() override {
        if (std::filesystem::exists("/etc/ckpt/client.toml")) GTEST_SKIP() << "this machine has a cluster's config";
        if (under_sanitizer) GTEST_SKIP() << "a sanitizer must be the first library to be loaded";
        if (place.path().native().starts_with("/var/tmp")) GTEST_SKIP() << "the test's own folder would be hidden";
        std::filesystem::create_directory(place / "state");
        std::filesystem::create_directory(place / "var-tmp");
        if (on_nfs("true").status != 0) GTEST_SKIP() << "this needs a mount namespace";
    }

    // The command is user 0 of a namespace in which /var/tmp is the folder "var-tmp".
    Outcome on_nfs(const std::string& command, const std::string& input = "") const {
        const std::string script =
            "mount --bind var-tmp /var/tmp && PRETEND_NFS=$XDG_STATE_HOME LD_PRELOAD=$0 exec " + command;
        return place.spawn({"unshare", "-rm", "sh", "-c", script, CKPT_PRETEND_NFS}, input).finish();
    }

    const Workplace place;
};

TEST_F(NetworkHome, GivesWayToALocalFolderWhichIsNamed) {
    EXPECT_TRUE(exits(on_nfs("ckpt put job -", "bytes"), 0, {"checkpoints go to /var/tmp/ckpt-0", "is on NFS"}));
    EXPECT_TRUE(exits(on_nfs("ckpt get job --to out"), 0));
    EXPECT_EQ(place.read("out/stdin"), "bytes");
    EXPECT_FALSE(place.has("state/ckpt"));
    EXPECT_TRUE(holds(on_nfs("ckpt doctor").out, "/var/tmp/ckpt-0"));
}

TEST_F(NetworkHome, NeverGivesWayToAFolderThatOthersCanEnter) {
    std::filesystem::create_directory(place / "var-tmp/ckpt-0");
    ::chmod((place / "var-tmp/ckpt-0").c_str(), 0777);
    EXPECT_TRUE(exits(on_nfs("ckpt put job -", "bytes"), 5, {"not a private folder", "XDG_STATE_HOME"}));
    EXPECT_TRUE(std::filesystem::is_empty(place / "var-tmp/ckpt-0"));
}

}  // namespace
}  // namespace ckpt::tests
