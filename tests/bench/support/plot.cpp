#include "tests/bench/support/plot.h"

#include <fcntl.h>

#include <cstdio>

#include "common/base/error.h"
#include "common/base/os/child_process.h"
#include "tests/bench/support/plot_script.h"

namespace ckpt::bench {
namespace {

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at)) {
        text.replace(at, from.size(), to);
    }
}

// gnuplot indents, names its plots in tooltips, and opens a group at each change of style, often for nothing.
std::string compact(std::string svg) {
    replace_all(svg, "\t", " ");
    replace_all(svg, "\n", " ");
    replace_all(svg, "  ", " ");
    replace_all(svg, "> <", "><");
    for (std::size_t at = svg.find("<title>"); at != std::string::npos; at = svg.find("<title>", at)) {
        svg.erase(at, svg.find("</title>", at) + std::string_view("</title>").size() - at);
    }
    for (std::size_t at = svg.rfind("<g "); at != std::string::npos; at = svg.rfind("<g ", at - 1)) {
        const std::size_t content = svg.find('>', at) + 1;
        if (svg.compare(content, 4, "</g>") == 0) svg.erase(at, content + 4 - at);
    }
    replace_all(svg, R"( stroke-linecap="butt" stroke-linejoin="miter")", "");  // the defaults
    return svg + '\n';
}

}  // namespace

void write_plot(const std::string& name, const std::vector<Chart>& charts, unsigned columns) {
    const base::Path folder = CKPT_PLOTS_FOLDER;
    const base::Path script = folder / (name + ".gnuplot");
    const base::Path picture = folder / (name + ".svg");
    std::filesystem::create_directories(folder);
    base::replace_file(script, plot_script(charts, columns), 0644);

    const base::File output = base::File::open(picture, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    const base::ExitStatus status = base::ChildProcess({.program = base::find_program("gnuplot"),
                                                        .arguments = {"gnuplot", "--default-settings", script},
                                                        .environment = {{"LC_ALL", "C.UTF-8"}},
                                                        .output = output.descriptor(),
                                                        .errors = fileno(stderr)})
                                        .wait();
    if (!status.succeeded()) base::fail(base::Code::failed, "gnuplot {} on {}", status.describe(), script.string());
    base::replace_file(picture, compact(base::read_file(picture)), 0644);
    fmt::print("Plotted in {}\n", picture.string());
    std::fflush(stdout);
}

}  // namespace ckpt::bench
