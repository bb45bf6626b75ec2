#include "common/segment/rebuild.h"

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

TEST_F(Rebuild, NeverCompletesAFragmentThatDiffersFromTheRecord) {
    schemas::SegmentRecord record = store("ida:2+1", 40001);
    record.fragment_digests[2] = base::Digest::random();
    EXPECT_THAT([&] { rebuild(record, 2); }, tests::fails_with(base::Code::damaged, "differs"));
    EXPECT_EQ(pieces.size(), Layout(record.shape).stripes() - 1);
}

}  // namespace
}  // namespace ckpt::segment
