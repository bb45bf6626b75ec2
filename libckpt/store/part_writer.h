// Writes one rank's part of a checkpoint: its entries, then the manifest that describes them.
#pragma once

#include <map>

#include "libckpt/store/baseline.h"
#include "libckpt/store/block_codec.h"
#include "libckpt/store/segment_sink.h"

namespace ckpt::store {

// One block of content, or a hole of a whole number of blocks. A stretch shorter than a block ends the content.
struct Stretch {
    base::ByteView bytes{};
    std::uint64_t hole_bytes = 0;
    bool is_lasting = false;  // the bytes stay as they are until the writer has gone, so it need not copy them
};

// Gives an entry's content in order. The span is one block long, and the source may use it or memory of its own.
using Source = std::function<Stretch(base::ByteSpan block)>;

// The bytes, or the file, must outlive the source.
Source source_of(base::ByteView bytes, bool is_lasting = false);
Source source_of(const base::File& regular_file, std::uint64_t from = 0, std::uint64_t to = UINT64_MAX);

// An entry that is yet to be written.
struct Content {
    schemas::Entry entry;
    Source source;
};

// The Writer makes one for each part. Blocks of zeros are not sent, nor are those that the baseline or this part has
// already.
class PartWriter {
public:
    // Encrypts if the session has a key.
    PartWriter(Session& session, SaveRequest request, base::BufferPool& buffers, Baseline baseline);

    // Sets the entry's size and blocks from what the source gives. A folder or a link has no source.
    void add(schemas::Entry entry, const Source& source = nullptr);

    // Returns once the part is durable, with what the manager has to be told.
    const schemas::FinishPart& finish();
    // What the next save need not send again, once this one has been committed.
    Baseline next_baseline() const { return {manifest_, finished_.part.segments}; }

    std::uint64_t sent_bytes() const { return sink_.sent_bytes(); }

private:
    schemas::Block store_block(base::ByteView bytes, bool is_lasting);
    void number_segments();
    void store_manifest();

    Session& session_;
    SaveRequest request_;
    SegmentSink sink_;
    Baseline baseline_;
    BlockEncoder encoder_;
    std::vector<std::byte> block_;
    std::map<base::Digest, schemas::Block> written_;
    std::uint64_t blocks_seen_ = 0;
    schemas::Manifest manifest_{schemas::format_version};
    std::uint64_t size_bytes_ = 0;
    schemas::FinishPart finished_;
};

}  // namespace ckpt::store
