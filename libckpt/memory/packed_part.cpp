#include "libckpt/memory/packed_part.h"

#include <boost/endian/arithmetic.hpp>
#include <cstring>

#include "common/base/digest.h"
#include "libckpt/store/elements.h"

namespace ckpt::memory {
namespace {

struct Prefix {
    base::Digest digest;
    boost::endian::little_uint64_t manifest_bytes;
};

// An entry's blocks only say where its content is, in stretches of whole elements that a block's size can count.
void place_blocks(schemas::Entry& entry, std::uint64_t offset) {
    const std::size_t element_bytes = store::element_bytes_of(entry);
    const std::uint64_t longest = base::GiB / element_bytes * element_bytes;
    for (std::uint64_t done = 0; done < entry.size_bytes; done += longest) {
        const auto size_bytes = static_cast<std::uint32_t>(std::min(longest, entry.size_bytes - done));
        entry.blocks.push_back({.offset = offset + done, .size_bytes = size_bytes, .stored_bytes = size_bytes});
    }
}

// The digest shows that the bytes are as they were written, but not that pack() wrote them.
void check_blocks(const schemas::Entry& entry, std::uint64_t content_bytes) {
    const std::size_t element_bytes = store::element_bytes_of(entry);
    const std::uint64_t first = entry.blocks.empty() ? 0 : entry.blocks[0].offset;
    std::uint64_t end = first;
    bool is_sound = first <= content_bytes && entry.size_bytes <= content_bytes - first;
    for (const schemas::Block& block : entry.blocks) {
        is_sound = is_sound && block.offset == end && block.size_bytes % element_bytes == 0;
        end += block.size_bytes;
    }
    if (!is_sound || end - first != entry.size_bytes)
        base::fail(base::Code::damaged, "the manifest of a checkpoint in memory does not fit its content");
}

void fill(base::ByteSpan room, const store::Source& source) {
    while (!room.empty()) {
        const store::Stretch next = source(room);
        if (next.bytes.empty() && next.hole_bytes == 0)
            base::fail(base::Code::failed, "an entry is shorter than its size");
        if (next.bytes.data() != room.data()) std::copy(next.bytes.begin(), next.bytes.end(), room.begin());
        std::fill_n(room.begin(), next.hole_bytes, std::byte{0});
        room = room.subspan(next.bytes.size() + next.hole_bytes);
    }
}

base::Digest digest_of_rest(base::ByteView packed) {
    return base::digest_of(packed.subspan(sizeof(base::Digest)));
}

Prefix prefix_of(base::ByteView packed) {
    Prefix prefix{};
    std::memcpy(static_cast<void*>(&prefix), packed.data(), sizeof prefix);
    return prefix;
}

}  // namespace

void pack(const std::vector<store::Content>& contents, const std::function<base::ByteSpan(std::uint64_t)>& room_for) {
    schemas::Manifest manifest{schemas::format_version};
    std::uint64_t content_bytes = 0;
    for (const store::Content& content : contents) {
        schemas::Entry& entry = manifest.entries.emplace_back(content.entry);
        place_blocks(entry, std::exchange(content_bytes, content_bytes + entry.size_bytes));
    }
    const std::string encoded = encode(manifest);
    const base::ByteSpan packed = room_for(sizeof(Prefix) + encoded.size() + content_bytes);
    const Prefix prefix{{}, encoded.size()};
    std::memcpy(packed.data(), &prefix, sizeof prefix);
    std::memcpy(packed.data() + sizeof prefix, encoded.data(), encoded.size());
    base::ByteSpan room = packed.last(content_bytes);
    for (const store::Content& content : contents) {
        fill(room.first(content.entry.size_bytes), content.source);
        room = room.subspan(content.entry.size_bytes);
    }
    const base::Digest digest = digest_of_rest(packed);
    std::memcpy(packed.data(), &digest, sizeof digest);
}

bool is_intact(base::ByteView packed) {
    return packed.empty() || (packed.size() >= sizeof(Prefix) && prefix_of(packed).digest == digest_of_rest(packed));
}

PackedPart::PackedPart(base::ByteView packed, const std::string& job, unsigned ranks) {
    if (packed.size() < sizeof(Prefix) || prefix_of(packed).manifest_bytes > packed.size() - sizeof(Prefix))
        base::fail(base::Code::damaged, "a checkpoint in memory is cut short");
    const std::uint64_t manifest_bytes = prefix_of(packed).manifest_bytes;
    record_.save.job = job;
    record_.ranks = ranks;
    manifest_ = schemas::decode<schemas::Manifest>(packed.subspan(sizeof(Prefix), manifest_bytes));
    content_ = packed.subspan(sizeof(Prefix) + manifest_bytes);
    for (const schemas::Entry& entry : manifest_.entries) {
        check_blocks(entry, content_.size());
        if (entry.kind == schemas::EntryKind::region) regions_[entry.name] = &entry;
    }
}

const schemas::Entry* PackedPart::region(unsigned /*rank*/, const std::string& name) {
    const auto found = regions_.find(name);
    return found != regions_.end() ? found->second : nullptr;
}

store::ReadEntries PackedPart::reader(unsigned /*rank*/) {
    return
        [this](std::span<const schemas::Entry* const> entries, const store::Sink& sink, const store::Filter& wanted) {
            for (const schemas::Entry* entry : entries) {
                for (const schemas::Block& block : entry->blocks) {
                    const store::Extent extent{entry, block.offset - entry->blocks[0].offset, &block};
                    if (!wanted || wanted(extent)) sink(extent, content_.subspan(block.offset, block.size_bytes));
                }
            }
        };
}

}  // namespace ckpt::memory
