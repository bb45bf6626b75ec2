// A redundancy scheme, as users write it and as segments record it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ckpt::coding {

// Stored with every segment. An id fixes the code's matrix for ever: add new ones, never change or renumber.
enum class CodeId : std::uint16_t { replica = 1, parity = 2, ida = 3 };

constexpr unsigned max_fragments = 255;

// Any `data` of the `data + parity` fragments give the bytes back. replica:N has data 1 and parity N - 1.
struct Scheme {
    CodeId code = CodeId::replica;
    unsigned data = 1;
    unsigned parity = 0;

    unsigned fragments() const { return data + parity; }
    bool operator==(const Scheme&) const = default;
};

// Reads "replica:2", "parity:9", "ida:8+2" or "rs:8+2", in any letter case. Throws Code::invalid, saying what is
// wrong. "auto" is the manager's business and is not accepted here.
Scheme parse_scheme(std::string_view text);

// Whether the text is "auto" or empty, which both leave the choice to the manager.
bool is_automatic(std::string_view text);

// Throws Code::invalid for an unknown code, or for widths that the code does not have.
void validate(const Scheme& scheme);

std::string to_string(const Scheme& scheme);

// The widest form of the scheme that has at most `fragments` fragments and all of its parity.
// Throws Code::unavailable when even one data fragment plus the parity does not fit.
Scheme narrow(const Scheme& scheme, unsigned fragments);

}  // namespace ckpt::coding
