// The chance that a whole checkpoint cannot be restored, for `ckpt plan` and `auto` alike. Decisions only.
//
// As in section 4 of Bautista-Gomez and others (2012), it is lost when any one of its groups has more nodes out of
// reach than the scheme survives. Here nodes also differ, leave together, and share rooms, switches and racks.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "cdrm/placement/forecast.h"
#include "cdrm/placement/placement.h"
#include "common/segment/domain_kinds.h"

namespace ckpt::cdrm {

// For each of the spread kinds, the chance that a given one is out with all of its nodes.
using DomainRisks = std::array<double, segment::spread_kinds.size()>;

// Gives each kind `risk`, or 0 if the whole cluster shares one domain of that kind: while that domain is out, nothing
// can restart anyway.
DomainRisks domain_risks(std::span<const Node* const> nodes, double risk);

// The chance of losing a checkpoint whose groups each survive the loss of `tolerance` nodes.
//
// It is exact for one group whose labels nest, and for groups that share no node and no domain. Otherwise a domain
// that is fatal by itself still counts exactly once, and the others count as a separate event for each group, and for
// each wider domain that they cut across.
double chance_of_loss(const Groups& groups, unsigned tolerance, const Forecast& forecast, const DomainRisks& domains);

// The paper's own question: exactly `failed` of `nodes` fail, each set of them as likely as any other. The groups
// have `width` nodes each and share none, so they must fit among the nodes, as must `failed`.
double chance_of_loss_at_once(unsigned nodes, unsigned failed, unsigned groups, unsigned width, unsigned tolerance);

}  // namespace ckpt::cdrm
