// A node's real services, over sockets, on a disk that fails at each step in turn. tests/sim/ does the same to a whole
// cluster, with fragments of one piece.
#include <gtest/gtest.h>

#include "adr/rebuilder.h"
#include "common/base/digest.h"
#include "tests/support/memory_disk.h"
#include "tests/unit/segment/storage_nodes.h"

namespace ckpt::adr {
namespace {

using Step = tests::MemoryDisk::Step;

enum class Mishap { power_cut, power_cut_that_tears, io_error, full_disk };

// Beside the fixture's nodes, which have real disks.
struct FrailNode {
    FrailNode(base::EventLoop& loop, const net::Identity& identity, tests::MemoryDisk& disk)
        : folder(disk, "/data", {base::GiB, 0}),
          server(loop, identity, {"127.0.0.1", 0},
                 [](const auto&, const auto& answer) { answer(schemas::Member{schemas::Role::manager}); }),
          service(loop, server, tickets, store, owner_limits, false),
          rebuilder(loop, server, identity, store, owner_limits, false) {}

    DataFolder folder;
    FragmentStore store{folder};
    OwnerLimits owner_limits;
    TicketCheck tickets;
    net::Server server;
    StorageService service;
    Rebuilder rebuilder;
};

class FrailDisk : public segment::StorageNodes, public testing::WithParamInterface<Mishap> {
protected:
    // `work` returns whether the node acknowledged the fragment that `key` and `digest` name by then.
    unsigned fail_each_step_of(const std::function<bool(const schemas::Location&)>& work) {
        for (unsigned step = 1; !HasFailure(); ++step) {
            SCOPED_TRACE(fmt::format("at step {}", step));
            tests::MemoryDisk& disk = disks_.emplace_back();
            FrailNode& node = frail_nodes_.emplace_back(loop, identity, disk);
            node.tickets.learn(office.issuer(), base::now(), base::now());
            std::atomic<unsigned>& steps = steps_.emplace_back(0);
            disk.before_step = [&disk, &steps, step, mishap = GetParam()](Step, const base::Path&) {
                if (++steps != step) return;
                if (mishap == Mishap::io_error) base::fail(base::Code::failed, "input/output error");
                if (mishap == Mishap::full_disk) base::fail(base::Code::no_space, "no space left on device");
                disk.halt();
            };
            const schemas::Location location{node.folder.usage().store, "frail", node.server.address().text(),
                                             identity.keys.public_key};
            // The second is a retry, which must not pass off what the first left as stored.
            bool is_acknowledged = work(location);
            if (!is_acknowledged) is_acknowledged = work(location);
            const bool was_undisturbed = steps.exchange(step) < step;
            check_after_power_cut(disk, location.store, is_acknowledged);
            if (!was_undisturbed) continue;
            EXPECT_TRUE(is_acknowledged);
            return step - 1;
        }
        return 0;
    }

    schemas::FragmentKey key;
    base::Digest digest;
    const std::string content = tests::random_bytes(3 * 2 * piece_bytes);

private:
    void check_after_power_cut(tests::MemoryDisk& disk, const base::StoreId& id, bool is_acknowledged) {
        disk.halt();
        unsigned tosses = 0;
        disk.lose_unsynced([&] { return GetParam() == Mishap::power_cut_that_tears && ++tosses % 3 != 0; });
        disk.resume();
        DataFolder folder(disk, "/data", {base::GiB, 0});
        FragmentStore store(folder);
        EXPECT_EQ(folder.usage().store, id);
        EXPECT_TRUE(disk.list("/data/drafts").empty());
        if (is_acknowledged || store.has(key)) {
            EXPECT_NO_THROW(EXPECT_EQ(store.check(key), digest));
        }
    }

    std::deque<std::atomic<unsigned>> steps_;
    std::deque<tests::MemoryDisk> disks_;
    std::deque<FrailNode> frail_nodes_;
};

std::string name_of(const testing::TestParamInfo<Mishap>& mishap) {
    return std::array{"PowerCut", "PowerCutThatTears", "IoError", "FullDisk"}.at(mishap.index);
}
INSTANTIATE_TEST_SUITE_P(Adr, FrailDisk,
                         testing::Values(Mishap::power_cut, Mishap::power_cut_that_tears, Mishap::io_error,
                                         Mishap::full_disk),
                         name_of);

// A create, three pieces and a seal, a sync, a rename, and the folder's sync.
constexpr unsigned steps_of_a_fragment = 8;

TEST_P(FrailDisk, AcknowledgesASaveOnlyOnceItIsDurable) {
    key = {base::SegmentId::random(), 0};
    const schemas::SegmentShape shape{segment::to_record(coding::parse_scheme("replica:1")), 3 * piece_bytes,
                                      piece_bytes};
    const auto save = [&](const schemas::Location& node) {
        const std::string ticket = office.issue({.holder = identity.keys.public_key,
                                                 .segments = {key.segment},
                                                 .targets = {node.store},
                                                 .code = shape.code,
                                                 .size_bytes = shape.size_bytes});
        std::vector<base::Digest> digests;
        base::Digest confirmed;
        for (std::uint32_t piece = 0; piece < 3; ++piece) {
            const base::SharedBytes bytes = base::share(content.substr(piece * piece_bytes, piece_bytes));
            digests.push_back(base::digest_of(bytes.view));
            bool is_answered = false;
            const auto call = client.call(
                {node.address, node.key}, schemas::WritePiece{node.store, key, shape, piece, {digests.back()}, ticket},
                [&](const auto& answer) {
                    is_answered = true;
                    if (answer.ok() && confirmed.empty()) confirmed = answer.value().reply.fragment_digest;
                },
                bytes);
            loop.run_until([&] { return is_answered; });
        }
        digest = base::digest_of_list(digests);
        return !confirmed.empty();
    };
    EXPECT_EQ(fail_each_step_of(save), steps_of_a_fragment);
}

TEST_P(FrailDisk, AcknowledgesARepairOnlyOnceItIsDurable) {
    segment::Uploader uploader(client, {});
    const auto upload = upload_of("ida:2+1", content);
    send(uploader, upload);
    schemas::SegmentRecord record = upload->record();
    record.stores[0] = {};
    key = {record.id, 0};
    digest = record.fragment_digests[0];
    const auto repair = [&](const schemas::Location& node) {
        const schemas::RebuildFragment order{node.store, record, 0, locations, base::GiB, tickets_for({&record, 1})[0]};
        return base::capture([&] { client.ask({node.address, node.key}, order); }).ok();
    };
    EXPECT_EQ(fail_each_step_of(repair), steps_of_a_fragment);
}

}  // namespace
}  // namespace ckpt::adr
