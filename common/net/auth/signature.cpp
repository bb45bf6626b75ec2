#include "common/net/auth/signature.h"

#include <sodium.h>

#include "common/base/error.h"

namespace ckpt::net {
namespace {

static_assert(signature_bytes == crypto_sign_BYTES);

const unsigned char* raw(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

unsigned char* writable(std::string& text) {
    return reinterpret_cast<unsigned char*>(text.data());
}

}  // namespace

SigningKey::SigningKey(const base::SecretKey& secret, std::string_view purpose)
    : signer_(crypto_sign_PUBLICKEYBYTES, '\0') {
    static_assert(sizeof secret_ == crypto_sign_SECRETKEYBYTES);
    if (::sodium_init() < 0 || purpose.size() != crypto_kdf_CONTEXTBYTES)
        base::fail(base::Code::failed, "cannot make a signing key for {}", purpose);
    std::array<unsigned char, crypto_sign_SEEDBYTES> seed{};
    ::crypto_kdf_derive_from_key(seed.data(), seed.size(), 1, purpose.data(), raw(base::text_of(secret.view())));
    ::crypto_sign_seed_keypair(writable(signer_), secret_.data(), seed.data());
}

std::string SigningKey::sign(std::string_view message) const {
    std::string signature(signature_bytes, '\0');
    ::crypto_sign_detached(writable(signature), nullptr, raw(message), message.size(), secret_.data());
    return signature;
}

bool is_signed_by(std::string_view signer, std::string_view message, std::string_view signature) {
    return signer.size() == crypto_sign_PUBLICKEYBYTES && signature.size() == signature_bytes &&
           ::crypto_sign_verify_detached(raw(signature), raw(message), message.size(), raw(signer)) == 0;
}

}  // namespace ckpt::net
