// Random choices for RapidCheck properties. Call them only inside one.
#pragma once

#include <rapidcheck.h>

#include <numeric>
#include <vector>

#include "common/coding/scheme.h"

namespace ckpt::coding {

// Both ends are included, from the first case on: RapidCheck would otherwise start with narrow ranges.
inline unsigned any_between(unsigned low, unsigned high) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

inline Scheme any_scheme(unsigned most_fragments) {
    const unsigned fragments = any_between(2, most_fragments);
    const unsigned kind = any_between(0, 9);
    if (kind == 8) return {CodeId::parity, fragments - 1, 1};
    if (kind == 9) return {CodeId::replica, 1, fragments - 1};
    const unsigned data = any_between(1, fragments);
    return {CodeId::ida, data, fragments - data};
}

inline std::vector<unsigned> any_fragments(const Scheme& scheme, unsigned count) {
    std::vector<unsigned> fragments(scheme.fragments());
    std::iota(fragments.begin(), fragments.end(), 0);
    for (unsigned i = 0; i < count; ++i) std::swap(fragments[i], fragments[any_between(i, scheme.fragments() - 1)]);
    fragments.resize(count);
    return fragments;
}

}  // namespace ckpt::coding
