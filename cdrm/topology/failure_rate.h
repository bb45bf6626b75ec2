// How often a job can expect to lose a node. Decisions only.
#pragma once

#include <span>

#include "cdrm/topology/node_states.h"

namespace ckpt::cdrm {

// The mean time to a failure among the named nodes or, when none is named, among as many average ones as there are
// ranks.
// Each node counts as having failed once in a day before its history began, so a new one is not taken for perfect.
double seconds_between_failures(std::span<const Node* const> nodes, const std::set<std::string>& names, unsigned ranks);

}  // namespace ckpt::cdrm
