// How the ranks' slices of global arrays fit together. It does no I/O.
#pragma once

#include <span>

#include "libckpt/regions/region.h"

namespace ckpt::regions {

// A part's manifest without its blocks: small enough to hand to every rank. The regions come first, by name.
schemas::Manifest outline_of(const schemas::Manifest& manifest);

// Call this before a save. Throws Code::invalid if this rank's slices overlap another's, or if the ranks disagree on
// which regions are shared or sliced, or on their types or global shapes.
void check_slices(unsigned rank, std::span<const schemas::Manifest> outlines);

// The parts that hold some of this slice, given outline_of() each. Throws Code::mismatch unless together they hold all
// of it.
std::vector<unsigned> parts_covering(const std::string& name, const Region& slice,
                                     std::span<const schemas::Manifest> outlines);

}  // namespace ckpt::regions
