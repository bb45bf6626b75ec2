// A save that the catalog has as open, though its record is on the nodes: the manager died, or this is a backup.
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;

class NotingRemote final : public RemoteLevel {
public:
    void on_commit(const std::string&, std::uint64_t version, const schemas::RemotePolicy& policy) override {
        commits.emplace_back(version, policy.every);
    }
    std::vector<std::pair<std::uint64_t, unsigned>> commits;
};

class Adoption : public ManagedCluster {
protected:
    Adoption() {
        schemas::FinishPart part = write_part(next_save());
        part.remote = {.every = 1};
        finish(part);
        for (auto& [name, node] : nodes) node.records.insert(*cdrm->catalog.open_save(part.save));
        writer_is_alive = false;
        restart_manager();
        cdrm->checkpoints.attach(remote);
    }

    NotingRemote remote;
};

TEST_F(Adoption, ComesBeforeAnyNewAttempt) {
    const auto begin = [&] { cdrm->saves.begin_attempt("heat", "ada"); };
    EXPECT_THAT(begin, tests::fails_with(base::Code::try_again, "last save")) << "before the nodes have reported";
    pass(1s);
    EXPECT_THAT(begin, tests::fails_with(base::Code::try_again, "last save")) << "while the record is being read";
    deliver_records();
    begin();
    EXPECT_THAT(versions(), testing::ElementsAre(1));
}

TEST_F(Adoption, SendsTheCheckpointToOtherClustersAsItsWriterAsked) {
    pass(1s);
    deliver_records();
    EXPECT_THAT(remote.commits, testing::ElementsAre(testing::Pair(1, 1)));
}

class Restored : public ManagedCluster {
protected:
    void restore(const std::string& backup) {
        restart_manager(backup);
        CatchUp::mark_as_restored(cdrm->catalog);
        restart_manager(backup);
        for (int second = 0; second < 8; ++second) {
            pass(1s);
            deliver_records();
        }
        ASSERT_FALSE(cdrm->nodes.is_catching_up());
    }
};

TEST_F(Restored, CatalogCommitsTheSaveThatWasOpenAtTheBackupAndLetsItsWriterGoOn) {
    const schemas::FinishPart part = write_part(next_save());
    copy_catalog("backup.db");
    finish(part);
    deliver_records();
    save();
    restore("backup.db");
    EXPECT_THAT(versions(), testing::ElementsAre(1, 2));
    EXPECT_EQ(save(), 3);
}

TEST_F(Restored, CatalogReadsASegmentThatOutlivedTheSaveThatWasOpenAtTheBackup) {
    const schemas::FinishPart first = write_part(next_save());
    copy_catalog("backup.db");
    finish(first);
    deliver_records();
    for (int i = 0; i < 2; ++i) {
        schemas::FinishPart part = write_part(next_save());
        ASSERT_EQ(cdrm->saves.reuse({part.save, "ida:2+1", first.part.segments}).segments.size(), 1);
        part.part.segments.push_back(first.part.segments[0]);
        finish(part);
        deliver_records();
    }
    pass(2s);
    restore("backup.db");
    EXPECT_THAT(versions(), testing::ElementsAre(2, 3));
    EXPECT_THAT(open().checkpoint.segments, testing::Contains(first.segments[0]));
}

}  // namespace
}  // namespace ckpt::cdrm
