// Writes one rank's part of a checkpoint: its entries, then the manifest that describes them.
#pragma once

#include "libckpt/store/segment_sink.h"

namespace ckpt::store {

constexpr std::size_t block_bytes = 64 * base::KiB;

// Fills the span unless the content ends first, and returns the number of bytes.
using Source = std::function<std::size_t(base::ByteSpan)>;

// The bytes must outlive the source.
Source source_of(base::ByteView bytes);

class PartWriter {
public:
    PartWriter(Session& session, SaveRequest request, base::BufferPool& buffers);

    // Sets the entry's size and blocks from what the source gives. A folder or a link has no source.
    void add(schemas::Entry entry, const Source& source = nullptr);

    // Returns the checkpoint's version, once every rank's part is durable and the manager has committed it.
    std::uint64_t commit();

    std::uint64_t size_bytes() const { return size_bytes_; }
    std::uint64_t sent_bytes() const { return sink_.sent_bytes(); }

private:
    std::vector<schemas::Block> store(const Source& source, std::size_t most_block_bytes);

    Session& session_;
    SaveRequest request_;
    SegmentSink sink_;
    schemas::Manifest manifest_{schemas::format_version};
    std::uint64_t size_bytes_ = 0;
};

}  // namespace ckpt::store
