// Measures every point of a line chart in shuffled turns, and prints them as a table.
#pragma once

#include "tests/bench/support/plot.h"

namespace ckpt::bench {

// Measures one series, by its number, at one x. Returns the y.
using Probe = std::function<double(std::size_t series, double x)>;

// The chart comes with its x values and the names of its series.
LineChart sweep(LineChart chart, unsigned rounds, const Probe& probe);

}  // namespace ckpt::bench
