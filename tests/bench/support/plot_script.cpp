#include "tests/bench/support/plot_script.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/bytes.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "tests/bench/support/figures.h"

namespace ckpt::bench {
namespace {

constexpr unsigned page_width_px = 880;
constexpr unsigned lone_panel_width_px = 720;
constexpr unsigned panel_height_px = 310;
constexpr unsigned legend_row_px = 20;

// Okabe and Ito's, which colour-blind readers can tell apart.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#b8ad00"};
constexpr std::array markers{7, 5, 9, 13, 11, 6, 4, 8, 12};

std::string literal(std::string_view text) {
    std::string escaped = "\"";
    for (const char letter : text) {
        if (letter == '"' || letter == '\\' || letter == '`' || letter == '\n') escaped += '\\';
        escaped += letter == '\n' ? 'n' : letter;
    }
    return escaped + '"';
}

// The series of all panels, each name once.
class Legend {
public:
    explicit Legend(const std::vector<Chart>& charts) {
        for (const Chart& chart : charts) {
            for (const Series& series : std::visit([](const auto& kind) { return kind.series; }, chart)) {
                if (index_of(series.name) < entries_.size()) continue;
                entries_.push_back({series.name, std::holds_alternative<BarChart>(chart)});
            }
        }
    }

    std::string style_of(const std::string& name) const {
        const std::size_t index = index_of(name);
        return fmt::format("lc rgb '{}'", colours[index % colours.size()]);
    }

    std::string line_style_of(const std::string& name) const {
        return fmt::format("{} pt {} ps 0.6", style_of(name), markers[index_of(name) % markers.size()]);
    }

    unsigned rows(unsigned width_px) const {
        std::size_t longest = 0;
        for (const Entry& entry : entries_) longest = std::max(longest, entry.name.size());
        return base::divide_up(entries_.size(), std::max<std::size_t>(1, width_px / (9 * longest + 70)));
    }

    // An empty plot, of which only the key shows.
    std::string commands(unsigned width_px, double height_share) const {
        std::vector<std::string> plots;
        for (const Entry& entry : entries_) {
            plots.push_back(fmt::format("keyentry with {} title {}",
                                        entry.is_bar ? "boxes fs solid noborder " + style_of(entry.name)
                                                     : "linespoints lw 2 " + line_style_of(entry.name),
                                        literal(entry.name)));
        }
        return fmt::format(
            "reset\nset origin 0,0\nset size 1,1\nunset border\nunset tics\n"
            "set key at screen 0.5,{:.4f} center top vertical maxrows {} Left reverse samplen 2\n"
            "plot [0:1][0:1] -1 notitle, {}\n",
            height_share, rows(width_px), base::join(plots));
    }

private:
    struct Entry {
        std::string name;
        bool is_bar;
    };

    std::size_t index_of(const std::string& name) const {
        return std::ranges::find(entries_, name, &Entry::name) - entries_.begin();
    }

    std::vector<Entry> entries_;
};

// Rows of x, median, least and most, as gnuplot reads them after a plot of '-'. Empty if there are none.
std::string rows_of(const Series& series, const std::vector<double>& x_values) {
    if (series.values.size() > x_values.size()) {
        base::fail(base::Code::invalid, "the series {} has {} values, but its chart has room for {}",
                   base::quote(series.name), series.values.size(), x_values.size());
    }
    std::string rows;
    for (std::size_t i = 0; i < series.values.size(); ++i) {
        const Samples& samples = series.values[i];
        if (samples.empty()) continue;
        rows += fmt::format("{} {} {} {}\n", x_values[i], median(samples), std::ranges::min(samples),
                            std::ranges::max(samples));
    }
    return rows.empty() ? rows : rows + "e\n";
}

// Left to itself, gnuplot would span whole powers of ten, and label only those.
std::string log_y_axis(const std::vector<Series>& all_series) {
    Samples values;
    for (const Series& series : all_series) {
        for (const Samples& samples : series.values) values.insert(values.end(), samples.begin(), samples.end());
    }
    std::erase_if(values, [](double value) { return !(value > 0 && std::isfinite(value)); });
    if (values.empty()) base::fail(base::Code::invalid, "a logarithmic axis needs a value above zero");
    const auto [least, most] = std::ranges::minmax(values);
    const double bottom = std::min(least / 1.2, most / 5);
    std::vector<std::string> ticks;
    for (int power = static_cast<int>(std::floor(std::log10(bottom))); power <= std::log10(most) + 1; ++power) {
        for (const int digit : {1, 2, 5}) {
            if (digit > 1 && most / bottom > 2000) break;
            ticks.push_back(fmt::format("'{0:g}' {0:e}", digit * std::pow(10, power)));
        }
    }
    return fmt::format("set logscale y\nset yrange [{}:{}]\nset ytics ({})", bottom, most * 1.2, base::join(ticks));
}

std::string frame(const std::string& title, const Axis& y, const std::vector<Series>& series) {
    return fmt::format(
        "set title {} offset 0,-0.5\nset ylabel {}\n{}\nunset key\nset border 3 lc rgb '#444444'\n"
        "set tics nomirror out scale 0.5,0\nset grid ytics lt 1 lc rgb '#e4e4e4'\nset errorbars 0.5\n",
        literal(title), literal(y.label), y.scale == Scale::log ? log_y_axis(series) : "set yrange [0:*]");
}

std::string plot_command(const std::string& title, const std::vector<std::string>& plots, const std::string& data) {
    if (plots.empty()) base::fail(base::Code::invalid, "the chart {} has nothing to draw", base::quote(title));
    return fmt::format("plot {}\n{}", base::join(plots), data);
}

std::string panel(const LineChart& chart, const Legend& legend) {
    std::vector<std::string> plots;
    std::string data;
    for (const Series& series : chart.series) {
        const std::string rows = rows_of(series, chart.x_values);
        if (rows.empty()) continue;
        plots.push_back("'-' with yerrorlines lw 1.5 " + legend.line_style_of(series.name));
        data += rows;
    }
    const std::string plot = plot_command(chart.title, plots, data);

    std::vector<std::string> ticks;
    for (const double x : chart.x_values) ticks.push_back(fmt::format("'{0:g}' {0}", x));
    const auto [least, most] = std::ranges::minmax(chart.x_values);
    const double margin = most > least ? (most - least) / 20 : 1;
    const std::string range = chart.x.scale == Scale::log
                                  ? fmt::format("set logscale x\nset xrange [{}:{}]", least / 1.2, most * 1.2)
                                  : fmt::format("set xrange [{}:{}]", least - margin, most + margin);
    return fmt::format("{}set xlabel {}\n{}\nset xtics ({})\n{}", frame(chart.title, chart.y, chart.series),
                       literal(chart.x.label), range, base::join(ticks), plot);
}

std::string panel(const BarChart& chart, const Legend& legend) {
    const double width = 0.8 / static_cast<double>(chart.series.size());
    std::vector<std::string> plots;
    std::string data;
    double offset = width / 2 - 0.4;
    for (const Series& series : chart.series) {
        std::vector<double> places(chart.groups.size());
        for (std::size_t group = 0; group < places.size(); ++group) places[group] = static_cast<double>(group) + offset;
        offset += width;
        const std::string rows = rows_of(series, places);
        if (rows.empty()) continue;
        plots.push_back("'-' using 1:2 with boxes fs solid noborder " + legend.style_of(series.name));
        plots.emplace_back("'-' using 1:3:(0):($4-$3) with vectors nohead lw 1.5 lc rgb '#222222'");
        data += rows + rows;
    }
    const std::string plot = plot_command(chart.title, plots, data);

    std::vector<std::string> ticks;
    std::ptrdiff_t most_breaks = 0;
    for (const std::string& group : chart.groups) {
        ticks.push_back(fmt::format("{} {}", literal(group), ticks.size()));
        most_breaks = std::max(most_breaks, std::ranges::count(group, '\n'));
    }
    return fmt::format("{}set boxwidth {} absolute\nset xrange [-0.6:{}]\nset xtics ({}) scale 0\nset bmargin {}\n{}",
                       frame(chart.title, chart.y, chart.series), width * 0.92, static_cast<double>(ticks.size()) - 0.4,
                       base::join(ticks), 2 + most_breaks, plot);
}

}  // namespace

std::string plot_script(const std::vector<Chart>& charts, unsigned columns) {
    columns = std::min<std::size_t>(columns, charts.size());
    if (columns == 0) base::fail(base::Code::invalid, "a plot needs a chart and a column");
    const Legend legend(charts);
    const unsigned width_px = columns == 1 ? lone_panel_width_px : page_width_px;
    const unsigned legend_px = legend.rows(width_px) * legend_row_px + 8;
    const unsigned height_px = base::divide_up(charts.size(), columns) * panel_height_px + legend_px;
    const double panel_share = static_cast<double>(panel_height_px) / height_px;

    std::string script = fmt::format(
        "set encoding utf8\nset terminal svg size {},{} font 'sans-serif,12' noenhanced background 'white'\n"
        "set multiplot\n",
        width_px, height_px);
    for (std::size_t i = 0; i < charts.size(); ++i) {
        const std::size_t rows_from_top = i / columns + 1;
        script += fmt::format("reset\nset size {:.4f},{:.4f}\nset origin {:.4f},{:.4f}\n", 1.0 / columns, panel_share,
                              static_cast<double>(i % columns) / columns,
                              1 - static_cast<double>(rows_from_top) * panel_share);
        script += std::visit([&](const auto& chart) { return panel(chart, legend); }, charts[i]);
    }
    return script + legend.commands(width_px, static_cast<double>(legend_px) / height_px) + "unset multiplot\n";
}

}  // namespace ckpt::bench
