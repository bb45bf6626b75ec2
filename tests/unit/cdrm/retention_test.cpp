#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using testing::ElementsAre;

class Retention : public ManagedCluster {
protected:
    // One letter for each version from 1 on: good, out of reach, pinned or removed. Returns those that are left when
    // the job keeps two.
    std::vector<std::uint64_t> left_of(const std::string& history) {
        const base::LeaseId holder = base::LeaseId::random();  // keeps them all until the history is complete
        for (const char state : history) {
            const std::uint64_t version = save();
            const schemas::CheckpointRecord record = cdrm->checkpoints.open({"heat", holder, version}).checkpoint;
            if (state == 'p') open(version);
            if (state == 'r') cdrm->retention.remove({"heat", version, writer.lease});
            if (state != 'o') continue;
            for (const char* name : {"a", "b"}) {
                nodes[name].fragments.erase(record.segments[0].id);
                send_inventory(name);
            }
        }
        cdrm->saves.renew({.lease = holder, .last = true}, nullptr);
        cdrm->sweep();
        std::vector<std::uint64_t> left;
        for (const CheckpointRow& row : cdrm->catalog.checkpoints("heat")) left.push_back(row.head.version);
        return left;
    }
};

TEST_F(Retention, KeepsTheNewest) {
    EXPECT_THAT(left_of("gggg"), ElementsAre(3, 4));
}

TEST_F(Retention, KeepsTheLastUsableVersionThroughAnOutage) {
    EXPECT_THAT(left_of("ggoo"), ElementsAre(2, 3, 4));
}

TEST_F(Retention, KeepsEverythingWhileNothingIsWithinReach) {
    EXPECT_THAT(left_of("oooo"), ElementsAre(1, 2, 3, 4));
}

TEST_F(Retention, KeepsWhatIsBeingRead) {
    EXPECT_THAT(left_of("pggg"), ElementsAre(1, 3, 4));
}

TEST_F(Retention, DoesNotCountARemovedVersionAsKept) {
    EXPECT_THAT(left_of("ggr"), ElementsAre(1, 2));
}

TEST_F(Retention, DoesNotRelyOnARemovedVersion) {
    EXPECT_THAT(left_of("goor"), ElementsAre(1, 2, 3));
}

TEST_F(Retention, IsPartOfTheCommit) {
    for (int i = 0; i < 3; ++i) save();
    restart_manager();
    EXPECT_EQ(cdrm->catalog.checkpoints("heat").size(), 2);
}

}  // namespace
}  // namespace ckpt::cdrm
