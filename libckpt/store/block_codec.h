// Compression and encryption of single blocks. They come before coding, so repair needs no key.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "libckpt/store/data_key.h"
#include "schemas/stored.h"

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

namespace ckpt::store {

class BlockEncoder {
public:
    BlockEncoder(bool compress, const std::optional<DataKey>& key);

    struct Encoded {
        schemas::Block block;   // its segment and offset are not yet set
        base::ByteView stored;  // `plain` itself if that is stored as it is; otherwise valid until the next call
    };
    Encoded encode(base::ByteView plain, const base::Digest& digest);

    // Call this before each entry. That the last one did not compress says nothing about the next.
    void start_entry() { blocks_to_skip_ = skip_after_failure_ = 0; }
    std::uint64_t compression_tries() const { return compression_tries_; }

private:
    base::ByteView compress(base::ByteView plain);

    std::optional<DataKey> key_;
    std::shared_ptr<ZSTD_CCtx_s> zstd_;
    std::vector<std::byte> compressed_;
    std::vector<std::byte> sealed_;
    unsigned blocks_to_skip_ = 0;
    unsigned skip_after_failure_ = 0;
    std::uint64_t compression_tries_ = 0;
};

class BlockDecoder {
public:
    explicit BlockDecoder(const std::optional<DataKey>& key) : key_(key) {}

    // The content, valid until the next call. Throws Code::damaged unless it is exactly what was encoded.
    base::ByteView decode(const schemas::Block& block, base::ByteView stored);

private:
    std::optional<DataKey> key_;
    std::shared_ptr<ZSTD_DCtx_s> zstd_;
    std::vector<std::byte> opened_;
    std::vector<std::byte> expanded_;
};

}  // namespace ckpt::store
