// `plan`, with its arguments parsed.
#pragma once

#include <string>
#include <vector>

#include "cli/advice/plan_report.h"
#include "cli/options/global_options.h"

namespace ckpt::cli {

struct PlanArguments {
    advice::PlanOptions options;
    std::vector<std::string> schemes;
    std::string describing_option;  // one that means nothing without --nodes
};
int show_plan(const GlobalOptions& global, const PlanArguments& arguments);

}  // namespace ckpt::cli
