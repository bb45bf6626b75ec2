#include "common/base/fixed_bytes.h"

#include <sodium.h>

namespace ckpt::base {

std::string to_hex(ByteView bytes) {
    std::string hex(bytes.size() * 2, '\0');
    sodium_bin2hex(hex.data(), hex.size() + 1, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
    return hex;
}

bool from_hex(std::string_view hex, ByteSpan out) {
    if (out.empty()) return hex.empty();  // it may have no address, and libsodium needs one
    return hex.size() == out.size() * 2 && sodium_hex2bin(reinterpret_cast<unsigned char*>(out.data()), out.size(),
                                                          hex.data(), hex.size(), nullptr, nullptr, nullptr) == 0;
}

void fill_random(ByteSpan out) {
    static const bool ready = sodium_init() >= 0;
    if (!ready) fail(Code::failed, "cannot start libsodium");
    randombytes_buf(out.data(), out.size());
}

}  // namespace ckpt::base
