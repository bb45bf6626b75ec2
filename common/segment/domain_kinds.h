// The kinds of failure domain that a segment's fragments are spread over.
#pragma once

#include <array>
#include <string_view>

namespace ckpt::segment {

struct DomainKind {
    std::string_view name;  // in configs, on the wire and in JSON
    std::string_view plural;
};

// When a placement cannot be spread evenly over all kinds, the one that is earlier here wins.
constexpr std::array<DomainKind, 3> spread_kinds{{{"room", "rooms"}, {"switch", "switches"}, {"rack", "racks"}}};

// This label is a strict rule, unlike the others: no two nodes of a segment may have the same.
constexpr DomainKind exclusive_kind{"domain", "domains"};

}  // namespace ckpt::segment
