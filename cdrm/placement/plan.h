// The comparison that `ckpt plan` shows, for a real cluster or a described one. Decisions only.
#pragma once

#include "cdrm/placement/auto_choice.h"
#include "schemas/advice.h"

namespace ckpt::cdrm {

constexpr std::size_t most_planned_schemes = 16;
constexpr unsigned most_planned_ranks = 1'000'000;

// Fills in all of the reply but `keep`. Of the usual schemes, it leaves out those that do not fit. Throws Code::invalid
// for a bad request.
schemas::PlanSchemes::Reply plan_schemes(const schemas::PlanSchemes& request, Saver saver, Outlook outlook);

}  // namespace ckpt::cdrm
