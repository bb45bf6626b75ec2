#include "federation/signed_record.h"

#include <sodium.h>

#include <array>

#include "federation/home_job.h"

namespace ckpt::federation {
namespace {

const unsigned char* raw(const std::string& text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

unsigned char* raw(std::string& text) {
    return reinterpret_cast<unsigned char*>(text.data());
}

struct SigningKey {
    explicit SigningKey(const base::SecretKey& manager) {
        if (::sodium_init() < 0) base::fail(base::Code::failed, "libsodium cannot start");
        std::array<unsigned char, crypto_sign_SEEDBYTES> seed{};
        ::crypto_kdf_derive_from_key(seed.data(), seed.size(), 1, "ckptpeer",
                                     reinterpret_cast<const unsigned char*>(manager.bytes.data()));
        ::crypto_sign_seed_keypair(raw(signer), secret.data(), seed.data());
    }

    std::string signer = std::string(crypto_sign_PUBLICKEYBYTES, '\0');
    std::array<unsigned char, crypto_sign_SECRETKEYBYTES> secret{};
};

}  // namespace

std::string signer_of(const base::SecretKey& manager) {
    return SigningKey(manager).signer;
}

std::string sign_record(const schemas::RemoteRecord& record, const base::SecretKey& manager) {
    const SigningKey key(manager);
    schemas::SignedRecord out{encode(record), key.signer, std::string(crypto_sign_BYTES, '\0')};
    ::crypto_sign_detached(raw(out.signature), nullptr, raw(out.record), out.record.size(), key.secret.data());
    return encode(out);
}

OpenedRecord open_record(const std::string& bytes) {
    const auto in = schemas::decode<schemas::SignedRecord>(base::bytes_of(bytes));
    if (in.signer.size() != crypto_sign_PUBLICKEYBYTES || in.signature.size() != crypto_sign_BYTES ||
        ::crypto_sign_verify_detached(raw(in.signature), raw(in.record), in.record.size(), raw(in.signer)) != 0) {
        base::fail(base::Code::damaged, "a remote checkpoint's record does not match its signature");
    }
    return {parse_record(in.record), in.signer};
}

}  // namespace ckpt::federation
