#include "libckpt/store/part_writer.h"

#include <algorithm>
#include <cstring>

#include "common/base/digest.h"
#include "libckpt/store/elements.h"
#include "libckpt/store/manifest_seal.h"

namespace ckpt::store {
namespace {

constexpr std::size_t usual_block_bytes = 64 * base::KiB;

// Marks the index of a baseline's segment, until finish() numbers the segments that are really used.
constexpr std::uint32_t in_baseline = 1U << 31;

bool is_all_zero(base::ByteView bytes) {
    return bytes[0] == std::byte{0} && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

void append_zeros(std::vector<schemas::Block>& blocks, std::uint64_t size_bytes, std::size_t block_bytes) {
    const std::uint64_t longest_run = base::GiB / block_bytes * block_bytes;
    while (size_bytes > 0) {
        if (blocks.empty() || blocks.back().stored_bytes != 0 || blocks.back().size_bytes == longest_run)
            blocks.emplace_back();
        const std::uint64_t added = std::min(size_bytes, longest_run - blocks.back().size_bytes);
        blocks.back().size_bytes += added;
        size_bytes -= added;
    }
}

bool is_tied_to_its_rank(const schemas::Entry& entry) {
    if (entry.kind == schemas::EntryKind::runtime) return !entry.name.empty();
    return entry.kind != schemas::EntryKind::region || entry.array.scope == schemas::Scope::own;
}

}  // namespace

Source source_of(base::ByteView bytes, bool is_lasting) {
    return [bytes, is_lasting](base::ByteSpan block) mutable {
        const base::ByteView next = bytes.first(std::min(bytes.size(), block.size()));
        bytes = bytes.subspan(next.size());
        return Stretch{next, 0, is_lasting};
    };
}

Source source_of(const base::File& regular_file, std::uint64_t from, std::uint64_t to) {
    return [&file = regular_file, offset = from, to](base::ByteSpan block) mutable {
        const base::ByteSpan room = block.first(std::min<std::uint64_t>(block.size(), to - offset));
        const base::ByteView bytes = room.first(file.read_at(offset, room));
        // Only a block of zeros can be the start of a hole, so other files pay nothing for this.
        const bool may_be_hole = bytes.size() == block.size() && is_all_zero(bytes);
        const std::uint64_t hole_bytes =
            may_be_hole ? (std::clamp(file.next_data(offset), offset, to) - offset) / block.size() * block.size() : 0;
        offset += hole_bytes > 0 ? hole_bytes : bytes.size();
        return hole_bytes > 0 ? Stretch{{}, hole_bytes} : Stretch{bytes};
    };
}

PartWriter::PartWriter(Session& session, SaveRequest request, base::BufferPool& buffers, Baseline baseline)
    : session_(session),
      request_(std::move(request)),
      sink_(session, request_, buffers),
      baseline_(std::move(baseline)),
      encoder_(request_.compress, session.key()) {
    baseline_.reserve(session_, request_.key, request_.scheme);
}

schemas::Block PartWriter::store_block(base::ByteView bytes, bool is_lasting) {
    const base::Digest digest = base::digest_of(bytes);
    if (const auto known = written_.find(digest); known != written_.end()) return known->second;
    if (const schemas::Block* old = baseline_.find(digest, bytes.size())) {
        schemas::Block block = *old;
        block.segment |= in_baseline;
        return block;
    }
    auto [block, stored] = encoder_.encode(bytes, digest);
    sink_.append(block, stored, is_lasting && stored.data() == bytes.data());
    return written_[digest] = block;
}

void PartWriter::add(schemas::Entry entry, const Source& source) {
    const std::size_t element_bytes = element_bytes_of(entry);
    block_.resize(std::max<std::size_t>(usual_block_bytes / element_bytes, 1) * element_bytes);
    encoder_.start_entry();
    entry.size_bytes = 0;
    entry.blocks.clear();
    for (bool more = source != nullptr; more;) {
        const Stretch next = source(block_);
        const std::uint64_t size_bytes = next.bytes.size() + next.hole_bytes;
        if (next.bytes.empty() || is_all_zero(next.bytes)) {
            append_zeros(entry.blocks, size_bytes, block_.size());
        } else {
            entry.blocks.push_back(store_block(next.bytes, next.is_lasting));
        }
        entry.size_bytes += size_bytes;
        more = size_bytes >= block_.size();
        if (++blocks_seen_ % 16 == 0) session_.loop().poll();  // keeps the last segment moving
    }
    if (entry.kind != schemas::EntryKind::runtime) size_bytes_ += entry.size_bytes;
    manifest_.entries.push_back(std::move(entry));
}

// The reused segments come first, so that the manifest can still add to the new ones.
void PartWriter::number_segments() {
    std::map<std::uint32_t, std::uint32_t> reused;
    for (const schemas::Entry& entry : manifest_.entries) {
        for (const schemas::Block& block : entry.blocks) {
            if ((block.segment & in_baseline) == 0 || !reused.emplace(block.segment, reused.size()).second) continue;
            finished_.part.segments.push_back(baseline_.segment(block.segment & ~in_baseline));
        }
    }
    for (schemas::Entry& entry : manifest_.entries) {
        for (schemas::Block& block : entry.blocks) {
            if (block.stored_bytes == 0) continue;
            block.segment = (block.segment & in_baseline) != 0 ? reused[block.segment] : block.segment + reused.size();
        }
    }
}

void PartWriter::store_manifest() {
    const std::string sealed = seal_manifest(manifest_, session_.key(), finished_);
    BlockEncoder plain(false, std::nullopt);
    for (base::ByteView rest = base::bytes_of(sealed); !rest.empty();) {
        const base::ByteView bytes = rest.first(std::min<std::size_t>(rest.size(), base::MiB));
        schemas::Block block = plain.encode(bytes, base::digest_of(bytes)).block;
        sink_.append(block, bytes);
        block.segment += finished_.part.segments.size();
        finished_.part.manifest.push_back(block);
        rest = rest.subspan(bytes.size());
    }
}

const schemas::FinishPart& PartWriter::finish() {
    finished_ = {.save = request_.key,
                 .ranks = request_.ranks,
                 .part = {.rank = request_.rank,
                          .size_bytes = size_bytes_,
                          .key_id = session_.key() ? session_.key()->id() : base::Digest{},
                          .resizable = std::ranges::none_of(manifest_.entries, is_tied_to_its_rank)},
                 .remote = request_.remote};
    number_segments();
    store_manifest();
    finished_.segments = sink_.finish();
    for (const schemas::SegmentRecord& segment : finished_.segments) finished_.part.segments.push_back(segment.id);
    return finished_;
}

}  // namespace ckpt::store
