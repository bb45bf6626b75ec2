// Perfect one-factorisations: a complete graph's edges, split into perfect matchings of which any two form a single
// cycle. B-Code is made from them, so they are a stored format, defined in docs/internals/coding.md.
#pragma once

#include <vector>

namespace ckpt::coding {

// For each vertex, the one that it is joined to.
using Matching = std::vector<unsigned>;

// Knows a factorisation for every even number of vertices from 4 to 34. Throws Code::invalid when it knows none.
std::vector<Matching> perfect_factorisation(unsigned vertices);

}  // namespace ckpt::coding
