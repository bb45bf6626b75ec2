#pragma once

#include <array>
#include <compare>
#include <cstring>
#include <string>
#include <string_view>

#include "common/base/bytes.h"
#include "common/base/error.h"

namespace ckpt::base {

std::string to_hex(ByteView bytes);
// Fills `out` from hexadecimal digits. Returns false unless `hex` has exactly two digits for each byte of `out`.
bool from_hex(std::string_view hex, ByteSpan out);
// Fills `out` from the system's cryptographically secure source.
void fill_random(ByteSpan out);

// An id, hash or key of a fixed length. The tag keeps two kinds of the same length from being mixed.
// All zeros means "none".
template <typename Tag, std::size_t Size>
struct FixedBytes {
    std::array<std::byte, Size> bytes{};

    static FixedBytes random() {
        FixedBytes value;
        fill_random(value.bytes);
        return value;
    }

    static FixedBytes from(ByteView source) {
        if (source.size() != Size) fail(Code::damaged, "an id or hash has {} bytes instead of {}", source.size(), Size);
        FixedBytes value;
        std::memcpy(value.bytes.data(), source.data(), Size);
        return value;
    }

    ByteView view() const { return bytes; }
    std::string hex() const { return to_hex(bytes); }
    bool empty() const { return *this == FixedBytes{}; }

    bool operator==(const FixedBytes&) const = default;
    bool operator<(const FixedBytes& other) const { return std::memcmp(bytes.data(), other.bytes.data(), Size) < 0; }
};

}  // namespace ckpt::base
