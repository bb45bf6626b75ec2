#include "libckpt/store/part_writer.h"

#include <algorithm>

#include "common/base/digest.h"

namespace ckpt::store {

Source source_of(base::ByteView bytes) {
    return [bytes](base::ByteSpan out) mutable {
        const std::size_t count = std::min(bytes.size(), out.size());
        std::copy_n(bytes.begin(), count, out.begin());
        bytes = bytes.subspan(count);
        return count;
    };
}

PartWriter::PartWriter(Session& session, SaveRequest request, base::BufferPool& buffers)
    : session_(session), request_(std::move(request)), sink_(session, request_, buffers) {}

std::vector<schemas::Block> PartWriter::store(const Source& source, std::size_t most_block_bytes) {
    std::vector<schemas::Block> blocks;
    for (std::size_t count = most_block_bytes; count == most_block_bytes;) {
        const base::ByteSpan room = sink_.reserve(most_block_bytes);
        count = source(room);
        if (count == 0) break;
        blocks.push_back(sink_.append(count));
        blocks.back().digest = base::digest_of(room.first(count));
    }
    return blocks;
}

void PartWriter::add(schemas::Entry entry, const Source& source) {
    if (source) entry.blocks = store(source, block_bytes);
    entry.size_bytes = 0;
    for (const schemas::Block& block : entry.blocks) entry.size_bytes += block.size_bytes;
    if (entry.kind != schemas::EntryKind::runtime) size_bytes_ += entry.size_bytes;
    manifest_.entries.push_back(std::move(entry));
}

std::uint64_t PartWriter::commit() {
    const std::string manifest = encode(manifest_);
    schemas::FinishPart finished{.save = request_.key, .ranks = request_.ranks};
    finished.part = {.rank = request_.rank,
                     .size_bytes = size_bytes_,
                     .manifest = store(source_of(base::bytes_of(manifest)), base::MiB)};
    finished.segments = sink_.finish();
    for (const schemas::SegmentRecord& segment : finished.segments) finished.part.segments.push_back(segment.id);

    std::uint64_t version = 0;
    while (version == 0) version = session_.ask(finished).version;
    return version;
}

}  // namespace ckpt::store
