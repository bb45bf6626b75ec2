// A save whose record reached the nodes just before the manager died.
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

}  // namespace
}  // namespace ckpt::cdrm
