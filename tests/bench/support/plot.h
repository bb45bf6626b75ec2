// Charts of measurements, drawn by gnuplot. Each shows the medians of its samples, with their ranges as error bars.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "tests/bench/support/turns.h"

namespace ckpt::bench {

// A linear y axis starts at zero.
enum class Scale { linear, log };

struct Axis {
    std::string label;
    Scale scale = Scale::linear;
};

// One line, or one colour of bars. It has samples for each of its chart's x values or groups; where those are empty,
// or at the end missing, nothing is drawn.
struct Series {
    std::string name;
    std::vector<Samples> values{};
};

struct LineChart {
    std::string title;
    Axis x;
    Axis y;
    std::vector<double> x_values{};  // each gets a tick
    std::vector<Series> series{};
};

struct BarChart {
    std::string title;
    Axis y;
    std::vector<std::string> groups{};  // a label may have a "\n"
    std::vector<Series> series{};
};

using Chart = std::variant<LineChart, BarChart>;

// Writes build/plots/NAME.svg, and prints that path. The charts fill rows of `columns` panels above one legend, so
// series of one name look alike in all of them. Throws if gnuplot is missing or fails.
void write_plot(const std::string& name, const std::vector<Chart>& charts, unsigned columns = 2);

}  // namespace ckpt::bench
