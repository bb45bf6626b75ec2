// Fragments that move while a checkpoint is open. It stays healthy throughout, so a reader must not fall back.
#include <algorithm>

#include "client/checkpoints/get.h"
#include "client/checkpoints/verify.h"
#include "client/contents/plain_folder.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"
#include "tests/support/errors.h"

namespace ckpt::tests {
namespace {

// Holds a read at an exact point: once, when it first reports progress.
class AtFirstBytes : public progress::Meter {
public:
    explicit AtFirstBytes(base::Task& action) : action_(action) {}
    void advance(std::uint64_t /*bytes*/) override {
        if (action_) std::exchange(action_, nullptr)();
    }

private:
    base::Task& action_;
};

class MovingFragments : public testing::Test {
protected:
    // The second version is far more than a reader fetches ahead, unless it is to be small.
    void store_two_versions(std::size_t size_bytes = 48 * base::MiB) {
        cluster.put("job", "older", "ida:2+1");
        cluster.put("job", bytes = random_bytes(size_bytes), "ida:2+1");
        connection.emplace(cluster / "cluster/client.toml");
    }

    Words holders() const { return cluster.newest("job")["nodes"].texts(); }

    void drain_two_holders() const {
        const Words nodes = holders();
        for (const std::string& node : {nodes.at(0), nodes.at(1)}) {
            ASSERT_TRUE(exits(cluster.ckpt({"drain", node}), 0));
            await("its fragments to go", [&] { return cluster.fragments(node).empty(); });
        }
    }

    void restart_holders_at_other_addresses() const {
        for (const std::string& node : holders())
            cluster.reconfigure(node, "listen = \"127.0.0.1:", "listen = \"127.0.0.2:");
    }

    void replace_two_holders_by_repair() const {
        const Words nodes = holders();
        for (const std::string& node : {nodes.at(0), nodes.at(1)}) {
            cluster.kill_and_wipe(node);
            cluster.up();
            await("the repair", [&] {
                const std::vector<Json> versions = cluster.json({"ls", "job"}).elements();
                return std::ranges::all_of(versions, [](const Json& each) { return each["can_lose"].number() == 1; });
            });
        }
    }

    progress::StartMeter in_mid_read(base::Task action) {
        mid_read = std::move(action);
        return [this](const std::string&, std::uint64_t) { return std::make_unique<AtFirstBytes>(mid_read); };
    }

    void expect_get_to_give_the_newest(const base::Task& action) {
        store_two_versions();
        EXPECT_EQ(checkpoints::get_files(connection->session(), "job", 0, cluster / "out", in_mid_read(action)).version,
                  2);
        EXPECT_FALSE(mid_read);
        EXPECT_TRUE(cluster.read("out/stdin") == bytes);
    }

    void expect_restore_to_give_the_newest(const base::Task& action) const {
        const Stepper stepper(cluster);
        const Words program = {"env", "CKPT_JOB=job", "CKPT_SCHEME=ida:2+1", Stepper::program(), "2"};
        ASSERT_TRUE(prints(cluster.spawn(program).finish(), "from 0\nto 2\n"));
        stepper.reach("restore");
        stepper.hold("restore");
        Command again = cluster.spawn(program);
        stepper.reach("restore");
        action();
        stepper.release("restore");
        const Outcome outcome = again.finish();
        EXPECT_TRUE(prints(outcome, "from 2\nto 2\n"));
        EXPECT_EQ(outcome.err, "");
    }

    const LocalCluster cluster{5};
    std::string bytes;
    std::optional<client::Connection> connection;
    base::Task mid_read;
};

TEST_F(MovingFragments, ThatAreDrainedInMidReadAreFollowed) {
    expect_get_to_give_the_newest([this] { drain_two_holders(); });
}

TEST_F(MovingFragments, WhoseNodesChangeAddressInMidReadAreFollowed) {
    expect_get_to_give_the_newest([this] { restart_holders_at_other_addresses(); });
}

TEST_F(MovingFragments, ThatAreDrainedBetweenOpenAndRestoreAreFollowed) {
    expect_restore_to_give_the_newest([this] { drain_two_holders(); });
}

TEST_F(MovingFragments, ThatAreRepairedBetweenOpenAndRestoreAreFollowed) {
    expect_restore_to_give_the_newest([this] { replace_two_holders_by_repair(); });
}

TEST_F(MovingFragments, WhoseNodesChangeAddressBetweenOpenAndRestoreAreFollowed) {
    expect_restore_to_give_the_newest([this] { restart_holders_at_other_addresses(); });
}

TEST_F(MovingFragments, AreNoProblemToVerify) {
    store_two_versions();
    const auto verdicts =
        checkpoints::verify(connection->session(), "job", 2, in_mid_read([this] { drain_two_holders(); }));
    EXPECT_FALSE(mid_read);
    EXPECT_EQ(verdicts.at(0).problems.size(), 0);
    EXPECT_EQ(verdicts.at(0).can_lose, 1);
}

TEST_F(MovingFragments, AreFollowedByExport) {
    store_two_versions(1000);
    const auto drain_once_open = [this](const std::string& label, std::uint64_t total_bytes) {
        drain_two_holders();
        return progress::no_meter(label, total_bytes);
    };
    EXPECT_EQ(contents::export_folder(connection->session(), "job", 0, cluster / "out", drain_once_open).version, 2);
    EXPECT_EQ(cluster.read("out/rank-0/files/stdin"), bytes);
}

TEST_F(MovingFragments, ThatCannotBeLookedUpAreNoReasonToFallBack) {
    store_two_versions(1000);
    const auto read_with_no_manager = [this](store::Reader& checkpoint) {
        EXPECT_EQ(checkpoint.record().version, 2);
        drain_two_holders();
        cluster.kill("manager");
        checkpoint.manifest(0);
    };
    EXPECT_THAT([&] { store::read_with_fallback(connection->session(), {.job = "job"}, read_with_no_manager); },
                fails_with(base::Code::unreachable, "whether they have moved is not known"));
}

}  // namespace
}  // namespace ckpt::tests
