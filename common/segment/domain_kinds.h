// The kinds of failure domain that a segment's fragments are spread over.
#pragma once

#include <array>
#include <string_view>

namespace ckpt::segment {

struct DomainKind {
    std::string_view name;  // in configs, on the wire and in JSON
    std::string_view plural;
};

// Where they pull in different ways, the earlier wins.
constexpr std::array<DomainKind, 3> spread_kinds{{{"room", "rooms"}, {"switch", "switches"}, {"rack", "racks"}}};

// The label that is a rule and not a wish: no two nodes of a segment have the same.
constexpr DomainKind exclusive_kind{"domain", "domains"};

}  // namespace ckpt::segment
