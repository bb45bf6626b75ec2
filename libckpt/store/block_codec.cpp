#include "libckpt/store/block_codec.h"

#include <zstd.h>

#include <algorithm>

#include "common/base/digest.h"
#include "libckpt/store/elements.h"

namespace ckpt::store {

BlockEncoder::BlockEncoder(bool compress, const std::optional<DataKey>& key) : key_(key) {
    if (compress) zstd_.reset(ZSTD_createCCtx(), ZSTD_freeCCtx);
}

// Empty unless it saves a sixteenth. Each failure in a row doubles the number of blocks that are not even tried.
base::ByteView BlockEncoder::compress(base::ByteView plain) {
    constexpr unsigned most_skipped = 64;
    constexpr int fastest_level = 1;
    if (!zstd_) return {};
    if (blocks_to_skip_ > 0) {
        --blocks_to_skip_;
        return {};
    }
    ++compression_tries_;
    compressed_.resize(ZSTD_compressBound(plain.size()));
    const std::size_t size = ZSTD_compressCCtx(zstd_.get(), compressed_.data(), compressed_.size(), plain.data(),
                                               plain.size(), fastest_level);
    if (ZSTD_isError(size) == 0 && size < plain.size() - plain.size() / 16) {
        skip_after_failure_ = 0;
        return std::span(compressed_).first(size);
    }
    blocks_to_skip_ = skip_after_failure_;
    skip_after_failure_ = std::clamp(2 * skip_after_failure_, 1U, most_skipped);
    return {};
}

BlockEncoder::Encoded BlockEncoder::encode(base::ByteView plain, const base::Digest& digest) {
    const base::ByteView compressed = compress(plain);
    base::ByteView stored = compressed.empty() ? plain : compressed;
    if (key_) {
        // The digest is the context, so that one authentic block cannot be put in another's place.
        sealed_.resize(stored.size() + DataKey::overhead_bytes);
        key_->seal(stored, digest.view(), sealed_);
        stored = sealed_;
    }
    return {{.size_bytes = static_cast<std::uint32_t>(plain.size()),
             .digest = digest,
             .stored_bytes = static_cast<std::uint32_t>(stored.size()),
             .compressed = !compressed.empty()},
            stored};
}

base::ByteView BlockDecoder::decode(const schemas::Block& block, base::ByteView stored) {
    if (block.size_bytes > most_element_bytes)
        base::fail(base::Code::damaged, "a block is larger than any writer makes");
    if (key_) {
        opened_.resize(std::max(stored.size(), DataKey::overhead_bytes) - DataKey::overhead_bytes);
        key_->open(stored, block.digest.view(), opened_);
        stored = opened_;
    }
    if (block.compressed) {
        if (!zstd_) zstd_.reset(ZSTD_createDCtx(), ZSTD_freeDCtx);
        if (!zstd_) throw std::bad_alloc();
        expanded_.resize(block.size_bytes);
        const std::size_t size =
            ZSTD_decompressDCtx(zstd_.get(), expanded_.data(), expanded_.size(), stored.data(), stored.size());
        stored = std::span(expanded_).first(ZSTD_isError(size) == 0 ? size : 0);
    }
    if (stored.size() != block.size_bytes || base::digest_of(stored) != block.digest) {
        base::fail(base::Code::damaged, "a decoded block fails its hash");
    }
    return stored;
}

}  // namespace ckpt::store
