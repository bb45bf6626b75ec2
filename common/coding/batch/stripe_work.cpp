#include "common/coding/batch/stripe_work.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/coding/batch/running_digest.h"
#include "common/coding/vector_state.h"

namespace ckpt::coding {
namespace {

// Coding waits for memory and hashing for the CPU, so the gain is in fetching one slice while hashing the one before.
// That works only while a slice is no more lines than the CPU can have on order: 8 KiB gains nothing.
constexpr std::size_t fused_slice_bytes = 2 * base::KiB;
constexpr std::size_t line_bytes = 64;

// g++ drops calls to a function that only prefetches, unless it has inlined them first.
[[gnu::always_inline]] inline void prefetch_slice(base::ByteView piece, std::size_t offset) {
    const std::size_t end = std::min(offset + fused_slice_bytes, piece.size());
    for (std::size_t at = offset; at < end; at += line_bytes) __builtin_prefetch(piece.data() + at);
}

}  // namespace

StripeWork::StripeWork(Work work, std::size_t stripe_bytes, const std::vector<base::ByteView>& to_hash)
    : work_(std::move(work)), stripe_bytes_(stripe_bytes), hash_of_(to_hash.size()) {
    for (std::size_t fragment = 0; fragment < to_hash.size(); ++fragment) {
        const base::ByteView piece = to_hash[fragment];
        if (piece.empty()) continue;
        if (hashes_.empty() || hashes_.back().piece.data() != piece.data()) hashes_.push_back({piece});
        hash_of_[fragment] = hashes_.size() - 1;
    }
}

// Fusing is impossible for an array code, whose slice is a little of every row, since a hash takes its bytes in order.
// It gains nothing when only the outputs are hashed, since those are still in cache after the coding.
bool StripeWork::fuses() const {
    return !work_.steps().empty() && work_.cell_bytes() == work_.piece_bytes() &&
           work_.piece_bytes() > fused_slice_bytes && hashes_.size() * work_.piece_bytes() >= stripe_bytes_;
}

void StripeWork::run() {
    if (!fuses()) {
        work_.run();
        for (std::size_t i = 0; i < hashes_.size(); ++i) run_hash(i);
        return;
    }
    const std::size_t piece_bytes = work_.piece_bytes();
    std::vector<RunningDigest> running(hashes_.size());
    for (std::size_t offset = 0; offset < piece_bytes; offset += fused_slice_bytes) {
        const std::size_t size = std::min(fused_slice_bytes, piece_bytes - offset);
        work_.run(offset, size);
        for (std::size_t i = 0; i < hashes_.size(); ++i) {
            prefetch_slice(hashes_[i].piece, offset + size);
            running[i].add(hashes_[i].piece.subspan(offset, size));
        }
    }
    for (std::size_t i = 0; i < hashes_.size(); ++i) hashes_[i].digest = running[i].digest();
    clear_upper_vector_state();
}

void StripeWork::run_hash(std::size_t index) {
    hashes_[index].digest = base::digest_of(hashes_[index].piece);
    clear_upper_vector_state();
}

std::vector<base::Digest> StripeWork::digests() const {
    std::vector<base::Digest> digests(hash_of_.size());
    for (std::size_t fragment = 0; fragment < digests.size(); ++fragment) {
        if (hash_of_[fragment]) digests[fragment] = hashes_[*hash_of_[fragment]].digest;
    }
    return digests;
}

}  // namespace ckpt::coding
