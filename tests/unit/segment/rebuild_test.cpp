#include "common/segment/rebuild.h"

#include <malloc.h>

#include "common/base/digest.h"
#include "tests/unit/segment/storage_nodes.h"

namespace ckpt::segment {
namespace {

class Rebuild : public StorageNodes {
protected:
    schemas::SegmentRecord store(const std::string& scheme, std::size_t size_bytes) {
        Uploader uploader(client, {});
        const auto upload = upload_of(scheme, tests::random_bytes(size_bytes));
        send(uploader, upload);
        return upload->record();
    }

    void rebuild(schemas::SegmentRecord record, unsigned fragment) {
        record.stores[fragment] = {};
        pieces.clear();
        rebuild_fragment(PieceFetcher(client, locations, tickets_for({&record, 1})), record, fragment,
                         [&](const RebuiltPiece& piece) { pieces.push_back(base::digest_of(piece.bytes)); });
    }

    std::vector<base::Digest> pieces;
};

TEST_F(Rebuild, GivesEveryFragmentBackExactlyAtOddSizes) {
    for (const char* scheme : {"replica:2", "parity:3", "ida:3+5", "rdp:4", "bcode:4"}) {
        for (const std::size_t size_bytes : {1, 12289, 40001}) {
            const schemas::SegmentRecord record = store(scheme, size_bytes);
            for (unsigned fragment = 0; fragment < record.stores.size(); ++fragment) {
                rebuild(record, fragment);
                EXPECT_EQ(
                    pieces,
                    nodes[fragment].store.read_block({record.id, static_cast<std::uint16_t>(fragment)}, {0}).digests);
            }
        }
    }
}

// glibc fills what it hands out, as a buffer that has been used before would be.
TEST_F(Rebuild, OfRebuiltFragmentsInDirtyMemoryStaysExactForManyGenerations) {
    ::mallopt(M_PERTURB, 0x5a);
    for (const char* scheme : {"ida:3+2", "rdp:4", "bcode:5"}) {
        const schemas::SegmentRecord record = store(scheme, 40001);
        for (unsigned generation = 0; generation < 30; ++generation) {
            const schemas::FragmentKey key{record.id, static_cast<std::uint16_t>(generation % record.stores.size())};
            adr::FragmentStore& holder = nodes[key.index].store;
            holder.drop_segment(record.id);
            rebuild_fragment(PieceFetcher(client, locations, tickets_for({&record, 1})), record, key.index,
                             [&](const RebuiltPiece& piece) {
                                 holder.write_block(
                                     {record.stores[key.index], key, record.shape, piece.index, {piece.digest}},
                                     piece.bytes, base::now());
                             });
            ASSERT_EQ(holder.check(key), record.fragment_digests[key.index]) << scheme << ", generation " << generation;
        }
    }
    ::mallopt(M_PERTURB, 0);
}

TEST_F(Rebuild, GoesAroundAShortReadOrFails) {
    const schemas::SegmentRecord record = store("ida:2+2", 40001);
    const auto cut_reads_short = [&](Node& node) {
        node.server.accept<schemas::ReadPiece>({schemas::Role::user}, [&node](const auto& in) {
            const auto block = node.store.read_block(in.request.fragment, {in.request.piece, in.request.more + 1});
            in.responder.reply({block.digests}, block.bytes.share().slice(0, block.bytes.size() - 64));
        });
    };
    cut_reads_short(nodes[1]);
    rebuild(record, 0);
    EXPECT_EQ(base::digest_of_list(pieces), record.fragment_digests[0]);
    cut_reads_short(nodes[2]);
    EXPECT_THAT([&] { rebuild(record, 0); }, tests::fails_with(base::Code::unavailable, "node2"));
}

TEST_F(Rebuild, NeverCompletesAFragmentThatDiffersFromTheRecord) {
    schemas::SegmentRecord record = store("ida:2+1", 40001);
    record.fragment_digests[2] = base::Digest::random();
    EXPECT_THAT([&] { rebuild(record, 2); }, tests::fails_with(base::Code::damaged, "differs"));
    EXPECT_EQ(pieces.size(), Layout(record.shape).stripes() - 1);
}

}  // namespace
}  // namespace ckpt::segment
