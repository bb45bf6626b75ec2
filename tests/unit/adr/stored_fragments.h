// A FragmentStore on real files, and fragments of three pieces to put in it.
#pragma once

#include "adr/fragment_store.h"
#include "common/base/digest.h"
#include "common/segment/layout.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"
#include "tests/unit/adr/faulty_disk.h"

namespace ckpt::adr {

class StoredFragments : public testing::Test {
protected:
    static constexpr std::uint32_t piece_bytes = 4 * base::KiB;

    StoredFragments() { restart(); }

    void restart(SpaceLimits limits = {base::MiB, 0}) {
        store.reset();
        folder.emplace(disk, scratch / "data", limits);
        store.emplace(*folder);
        disk.steps.clear();
    }

    static std::string content(std::uint32_t piece, unsigned seed = 0) {
        return tests::random_bytes(piece_bytes, 1 + piece + 10 * seed);
    }
    schemas::WritePiece request(const schemas::FragmentKey& fragment, std::uint32_t piece, unsigned seed = 0) {
        return {folder->usage().store,
                fragment,
                {segment::to_record({coding::CodeId::replica, 1, 1}), 3 * piece_bytes, piece_bytes},
                piece,
                {base::digest_of(base::bytes_of(content(piece, seed)))}};
    }
    std::optional<base::Digest> write(const schemas::FragmentKey& fragment, std::uint32_t piece, unsigned seed = 0) {
        return store->write_block(request(fragment, piece, seed), base::bytes_of(content(piece, seed)), now);
    }
    std::optional<base::Digest> write_all(const schemas::FragmentKey& fragment, unsigned seed = 0) {
        write(fragment, 0, seed);
        write(fragment, 1, seed);
        return write(fragment, 2, seed);
    }
    std::string read(const schemas::FragmentKey& fragment, std::uint32_t piece) {
        return std::string(base::text_of(store->read_block(fragment, {piece}).bytes.span()));
    }

    base::Path path_of(const schemas::FragmentKey& fragment) {
        return scratch / fmt::format("data/fragments/{}.{}", fragment.segment.hex(), fragment.index);
    }
    std::size_t files_in(const std::string& name) { return disk.list(scratch / "data" / name).size(); }

    tests::ScratchFolder scratch;
    FaultyDisk disk;
    std::optional<DataFolder> folder;
    std::optional<FragmentStore> store;
    base::Time now{};
    const schemas::FragmentKey key{base::SegmentId::random(), 0};
    const schemas::FragmentKey other{base::SegmentId::random(), 1};
};

}  // namespace ckpt::adr
