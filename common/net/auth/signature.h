// Ed25519 signatures by a key that follows from a CURVE secret key.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "common/base/ids.h"

namespace ckpt::net {

constexpr std::size_t signature_bytes = 64;

class SigningKey {
public:
    // Each purpose, of exactly eight characters, gives another key, so that no signature can pass for another kind.
    SigningKey(const base::SecretKey& secret, std::string_view purpose);

    // The public half.
    const std::string& signer() const { return signer_; }
    std::string sign(std::string_view message) const;

private:
    std::string signer_;
    std::array<unsigned char, 64> secret_{};
};

bool is_signed_by(std::string_view signer, std::string_view message, std::string_view signature);

}  // namespace ckpt::net
