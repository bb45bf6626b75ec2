// The user's key for checkpoints. It seals bytes with XChaCha20-Poly1305, and never leaves the client.
#pragma once

#include <string>
#include <string_view>

#include "common/base/ids.h"
#include "common/base/os/file.h"

namespace ckpt::store {

class DataKey {
public:
    // A random nonce before the bytes, and a tag after them.
    static constexpr std::size_t overhead_bytes = 24 + 16;

    // The one line of a key file.
    static std::string generate_text();
    // Both throw Code::invalid.
    static DataKey parse(std::string_view text);
    static DataKey load(const base::Path& file);

    // Derived from the key, and safe to publish.
    const base::Digest& id() const { return id_; }

    // `sealed` is longer than `plain` by the overhead. Opening needs the same `context`, which is not stored, and
    // throws Code::damaged if anything was changed.
    void seal(base::ByteView plain, base::ByteView context, base::ByteSpan sealed) const;
    void open(base::ByteView sealed, base::ByteView context, base::ByteSpan plain) const;

private:
    base::SecretKey sealing_key_;
    base::Digest id_;
};

}  // namespace ckpt::store
