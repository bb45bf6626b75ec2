// A redundancy scheme, as users write it and as segments record it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ckpt::coding {

// Stored with every segment. An id fixes the code's matrix for ever: add new ones, never change or renumber.
enum class CodeId : std::uint16_t { replica = 1, parity = 2, ida = 3, rdp = 4, bcode = 5, paired = 6 };

constexpr unsigned max_fragments = 255;

// Any `data` of the `data + parity` fragments give the bytes back. replica:N has data 1 and parity N - 1.
// bcode:N has data N - 2 and parity 2, though its parity is spread over its fragments. paired:K has K of each.
struct Scheme {
    CodeId code = CodeId::replica;
    unsigned data = 1;
    unsigned parity = 0;

    unsigned fragments() const { return data + parity; }

    // A share is what one node holds: one fragment, or for `paired` data fragment i and parity fragment i.
    unsigned fragments_per_share() const { return code == CodeId::paired ? 2 : 1; }
    unsigned shares() const { return fragments() / fragments_per_share(); }
    unsigned share_of(unsigned fragment) const { return fragment % shares(); }
    std::vector<unsigned> fragments_of(unsigned share) const;
    // How many nodes a whole segment can lose.
    unsigned tolerance() const { return parity / fragments_per_share(); }

    bool operator==(const Scheme&) const = default;
};

// Reads "replica:2", "parity:9", "ida:8+2", "rs:8+2", "rdp:6", "bcode:7" or "paired:4", in any letter case. Throws
// Code::invalid, saying what is wrong. "auto" is the manager's business and is not accepted here.
Scheme parse_scheme(std::string_view text);

// Whether the text is "auto" or empty, which both leave the choice to the manager.
bool is_automatic(std::string_view text);

// Throws Code::invalid for an unknown code, or for widths that the code does not have.
void validate(const Scheme& scheme);

std::string to_string(const Scheme& scheme);

// The widest form of the scheme that fits on so many nodes and has the same tolerance. That is `ida` where the
// scheme's own code has no such form. Throws Code::unavailable when there are no more nodes than the tolerance.
Scheme narrow(const Scheme& scheme, unsigned nodes);

// Whether `stored` has the code that `wanted` has, or the one that it narrows to.
bool has_code_of(const Scheme& stored, const Scheme& wanted);

}  // namespace ckpt::coding
