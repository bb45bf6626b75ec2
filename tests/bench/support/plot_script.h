// Turns charts into gnuplot's commands.
#pragma once

#include "tests/bench/support/plot.h"

namespace ckpt::bench {

// A script that prints them as SVG. Throws Code::invalid for a chart with nothing to draw, or with too many values.
std::string plot_script(const std::vector<Chart>& charts, unsigned columns);

}  // namespace ckpt::bench
