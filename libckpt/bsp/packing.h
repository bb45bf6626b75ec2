// Numbers and bytes laid end to end, for what is too frequent or too large for a Cap'n Proto record.
#pragma once

#include <algorithm>
#include <array>
#include <boost/endian/arithmetic.hpp>
#include <boost/endian/conversion.hpp>
#include <string>

#include "common/base/bytes.h"
#include "common/base/error.h"

namespace ckpt::bsp {

// Each as 64 bits, little-endian.
template <typename... Numbers>
std::array<boost::endian::little_uint64_t, sizeof...(Numbers)> packed(Numbers... numbers) {
    return {numbers...};
}

template <typename... Numbers>
void pack_numbers(std::string& out, Numbers... numbers) {
    out += base::text_of(base::view_of_value(packed(numbers...)));
}

// To the front of `room`. Not std::ranges::copy, which g++ 12 turns into a loop over single bytes.
inline void copy_bytes(base::ByteView bytes, base::ByteSpan room) {
    std::copy_n(bytes.data(), bytes.size(), room.data());
}

// Reading past the end throws Code::damaged.
class Unpacker {
public:
    explicit Unpacker(base::ByteView bytes) : rest_(bytes) {}

    bool at_end() const { return rest_.empty(); }

    base::ByteView bytes(std::uint64_t size) {
        if (size > rest_.size()) base::fail(base::Code::damaged, "the BSPlib runtime's data is cut short");
        const base::ByteView front = rest_.first(size);
        rest_ = rest_.subspan(size);
        return front;
    }

    std::uint64_t number() {
        const base::ByteView front = bytes(sizeof(std::uint64_t));
        return boost::endian::load_little_u64(reinterpret_cast<const unsigned char*>(front.data()));
    }

private:
    base::ByteView rest_;
};

}  // namespace ckpt::bsp
