// What `ckpt plan` prints: the model's answer, with what each scheme costs a given job.
#pragma once

#include <optional>

#include "client/advice/figures.h"

namespace ckpt::cli {

void print_plan(const advice::PlanOptions& options, const schemas::PlanSchemes::Reply& plan, bool json);

}  // namespace ckpt::cli
