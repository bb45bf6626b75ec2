#include "libckpt/store/baseline.h"

#include <algorithm>

#include "libckpt/store/compaction.h"
#include "libckpt/store/reader.h"

namespace ckpt::store {
namespace {

// Less than this costs no more to send than to reuse, and is better off sharing no files with older versions.
constexpr std::uint64_t least_worthwhile_bytes = 128 * base::KiB;

}  // namespace

Baseline::Baseline(const schemas::Manifest& manifest, std::vector<base::SegmentId> segments)
    : segments_(std::move(segments)) {
    std::uint64_t stored_bytes = 0;
    for (const schemas::Entry& entry : manifest.entries) {
        for (const schemas::Block& block : entry.blocks) {
            if (block.stored_bytes == 0 || block.segment >= segments_.size()) continue;
            blocks_.push_back(block);
            stored_bytes += block.stored_bytes;
        }
    }
    if (stored_bytes < least_worthwhile_bytes) blocks_.clear();
    std::sort(blocks_.begin(), blocks_.end(), [](const auto& a, const auto& b) { return a.digest < b.digest; });
    const auto same_digest = [](const auto& a, const auto& b) { return a.digest == b.digest; };
    blocks_.erase(std::unique(blocks_.begin(), blocks_.end(), same_digest), blocks_.end());
}

Baseline Baseline::read(Reader& checkpoint, unsigned rank) {
    if (rank >= checkpoint.record().ranks || checkpoint.part(rank).size_bytes < least_worthwhile_bytes) return {};
    return {checkpoint.manifest(rank), checkpoint.part(rank).segments};
}

void Baseline::reserve(Session& session, const schemas::SaveKey& save, const std::string& scheme) {
    std::vector<std::uint64_t> live_bytes(segments_.size());
    for (const schemas::Block& block : blocks_) live_bytes[block.segment] += block.stored_bytes;
    schemas::ReuseSegments request{save, scheme};
    std::map<base::SegmentId, std::uint32_t> index_of;
    for (std::uint32_t i = 0; i < segments_.size(); ++i) {
        if (live_bytes[i] > 0 && index_of.emplace(segments_[i], i).second) request.segments.push_back(segments_[i]);
    }
    if (request.segments.empty()) return;

    const std::vector<schemas::SegmentRecord> granted = session.ask(request).segments;
    std::vector<SegmentUse> uses;
    uses.reserve(granted.size());
    for (const auto& segment : granted)
        uses.push_back({segment.shape.size_bytes, live_bytes[index_of.at(segment.id)], segment.stores});
    const std::vector<std::uint64_t> rewrites = plan_rewrites(uses);

    constexpr std::uint64_t all = UINT64_MAX;
    rewrite_bytes_.assign(segments_.size(), all);
    for (std::size_t i = 0; i < granted.size(); ++i) {
        if (rewrites[i] < uses[i].live_bytes) rewrite_bytes_[index_of.at(granted[i].id)] = rewrites[i];
    }
    std::erase_if(blocks_, [&](const schemas::Block& block) { return rewrite_bytes_[block.segment] == all; });
}

const schemas::Block* Baseline::find(const base::Digest& digest, std::size_t size_bytes) {
    const auto block =
        std::lower_bound(blocks_.begin(), blocks_.end(), digest,
                         [](const schemas::Block& known, const base::Digest& wanted) { return known.digest < wanted; });
    if (block == blocks_.end() || block->digest != digest || block->size_bytes != size_bytes) return nullptr;
    std::uint64_t& to_rewrite = rewrite_bytes_[block->segment];
    if (to_rewrite < block->stored_bytes) return &*block;
    to_rewrite -= block->stored_bytes;
    return nullptr;
}

}  // namespace ckpt::store
