#include "common/coding/batch/stripe_work.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/coding/batch/running_digest.h"

namespace ckpt::coding {
namespace {

// A slice of every piece must stay in the second-level cache until it is hashed.
constexpr std::size_t fused_slice_bytes = 16 * base::KiB;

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

void StripeWork::run() {
    // A hash takes its bytes in order, but a slice of an array code is a little of every row.
    const std::size_t piece_bytes = work_.piece_bytes();
    if (hashes_.empty() || work_.steps().empty() || work_.cell_bytes() < piece_bytes ||
        piece_bytes <= fused_slice_bytes) {
        work_.run();
        for (std::size_t i = 0; i < hashes_.size(); ++i) run_hash(i);
        return;
    }
    std::vector<RunningDigest> running(hashes_.size());
    for (std::size_t offset = 0; offset < piece_bytes; offset += fused_slice_bytes) {
        const std::size_t size = std::min(fused_slice_bytes, piece_bytes - offset);
        work_.run(offset, size);
        for (std::size_t i = 0; i < hashes_.size(); ++i) running[i].add(hashes_[i].piece.subspan(offset, size));
    }
    for (std::size_t i = 0; i < hashes_.size(); ++i) hashes_[i].digest = running[i].digest();
}

void StripeWork::run_hash(std::size_t index) {
    hashes_[index].digest = base::digest_of(hashes_[index].piece);
}

std::vector<base::Digest> StripeWork::digests() const {
    std::vector<base::Digest> digests(hash_of_.size());
    for (std::size_t fragment = 0; fragment < digests.size(); ++fragment) {
        if (hash_of_[fragment]) digests[fragment] = hashes_[*hash_of_[fragment]].digest;
    }
    return digests;
}

}  // namespace ckpt::coding
