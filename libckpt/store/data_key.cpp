#include "libckpt/store/data_key.h"

#include <sodium.h>

#include "common/base/config/text_file.h"
#include "common/base/text.h"

namespace ckpt::store {
namespace {

// So that a member's key file, which is bare digits, is never taken for one.
constexpr std::string_view label = "gridckpt-data-key-1:";
constexpr std::size_t nonce_bytes = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
static_assert(DataKey::overhead_bytes == nonce_bytes + crypto_aead_xchacha20poly1305_ietf_ABYTES);

const unsigned char* in(base::ByteView bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
}

unsigned char* out(base::ByteSpan bytes) {
    return reinterpret_cast<unsigned char*>(bytes.data());
}

}  // namespace

std::string DataKey::generate_text() {
    return std::string(label) + base::SecretKey::random().hex();
}

DataKey DataKey::parse(std::string_view text) {
    text = base::trim(text);
    base::SecretKey master;
    if (!text.starts_with(label) || !base::from_hex(text.substr(label.size()), master.bytes) || sodium_init() < 0) {
        base::fail(base::Code::invalid, "this is not a key made by `ckpt keygen`");
    }
    DataKey key;
    crypto_kdf_derive_from_key(out(key.sealing_key_.bytes), key.sealing_key_.bytes.size(), 1, "gridckpt",
                               in(master.bytes));
    crypto_kdf_derive_from_key(out(key.id_.bytes), key.id_.bytes.size(), 2, "gridckpt", in(master.bytes));
    return key;
}

DataKey DataKey::load(const base::Path& file) {
    try {
        return parse(base::read_typed_file(file));
    } catch (const base::Error& error) {
        base::fail(base::Code::invalid, "cannot use the key file {}: {}", file.native(), error.what());
    }
}

void DataKey::seal(base::ByteView plain, base::ByteView context, base::ByteSpan sealed) const {
    base::fill_random(sealed.first(nonce_bytes));
    crypto_aead_xchacha20poly1305_ietf_encrypt(out(sealed.subspan(nonce_bytes)), nullptr, in(plain), plain.size(),
                                               in(context), context.size(), nullptr, in(sealed),
                                               in(sealing_key_.bytes));
}

void DataKey::open(base::ByteView sealed, base::ByteView context, base::ByteSpan plain) const {
    if (sealed.size() != plain.size() + overhead_bytes ||
        crypto_aead_xchacha20poly1305_ietf_decrypt(out(plain), nullptr, nullptr, in(sealed.subspan(nonce_bytes)),
                                                   sealed.size() - nonce_bytes, in(context), context.size(), in(sealed),
                                                   in(sealing_key_.bytes)) != 0) {
        base::fail(base::Code::damaged, "encrypted data fails its authentication, so it has been tampered with");
    }
}

}  // namespace ckpt::store
