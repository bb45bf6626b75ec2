// Camargo's first experiment: the time to code and decode a checkpoint on one thread, by its size and the code's
// widths.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "common/coding/kernel.h"
#include "common/segment/layout.h"
#include "tests/bench/coding/coded_file.h"
#include "tests/bench/coding/sweep.h"

namespace ckpt::bench {
namespace {

using coding::Scheme;

constexpr unsigned rounds = 9;
constexpr double largest_mb = 100;

// In the stripes that a save would use.
CodedFile file_of(const Scheme& scheme, double size_mb) {
    const auto size_bytes = static_cast<std::size_t>(size_mb * 1e6);
    return {scheme, size_bytes, std::size_t{segment::shape_for(scheme, size_bytes).piece_bytes} * scheme.data};
}

// With the making of the matrices, and their inversion.
double milliseconds_for(const CodedFile& file, Task task, const coding::Kernel& kernel) {
    coding::Coder coder({.threads = 1});
    return 1000 * file.seconds_for(task, coder, *coding::make_code(file.scheme(), kernel), 1);
}

void add_by_size(std::vector<Chart>& charts) {
    const std::vector<double> sizes_mb{10, 25, 50, largest_mb};
    std::vector<Series> series;
    std::vector<std::map<double, CodedFile>> files;
    for (const char* scheme : {"parity:9", "ida:9+1", "ida:8+2", "ida:7+3", "ida:6+4"}) {
        series.push_back({scheme});
        files.emplace_back();
        for (const double size : sizes_mb) files.back().emplace(size, file_of(coding::parse_scheme(scheme), size));
    }
    for (const Task task : {Task::encode, Task::decode}) {
        const std::string title = fmt::format("{} ten slices, with {}", name_of(task), coding::active_kernel_name());
        charts.emplace_back(
            sweep({title, {"Data, MB"}, {"ms"}, sizes_mb, series}, rounds, [&](std::size_t line, double size) {
                return milliseconds_for(files[line].at(size), task, coding::active_kernel());
            }));
    }
}

void add_by_width(std::vector<Chart>& charts, std::string_view subject, const Axis& x,
                  const std::vector<double>& widths, Scheme (*scheme_of)(unsigned width)) {
    std::vector<Series> series;
    for (const char* name : {"gfni", "isal", "jerasure"}) {
        if (std::ranges::count(coding::supported_kernels(), name, &coding::Kernel::name) > 0) series.push_back({name});
    }
    std::map<double, CodedFile> files;
    for (const double width : widths)
        files.emplace(width, file_of(scheme_of(static_cast<unsigned>(width)), largest_mb));
    for (const Task task : {Task::encode, Task::decode}) {
        const std::string title = fmt::format("{} {} MB, {}", name_of(task), largest_mb, subject);
        charts.emplace_back(sweep({title, x, {"ms"}, widths, series}, rounds, [&](std::size_t line, double width) {
            return milliseconds_for(files.at(width), task, coding::choose_kernel(series[line].name));
        }));
    }
}

void run() {
    fmt::print("Coding from memory on one thread. Decoding lacks as many data slices as there are parity slices.\n");
    std::vector<Chart> charts;
    add_by_size(charts);
    add_by_width(charts, "8 data slices", {"Parity slices"}, {1, 2, 4, 6, 8}, [](unsigned parity) {
        return Scheme{coding::CodeId::ida, 8, parity};
    });
    add_by_width(charts, "2 parity slices", {"Data slices", Scale::log}, {2, 4, 8, 16, 32}, [](unsigned data) {
        return Scheme{coding::CodeId::ida, data, 2};
    });
    write_plot("widths", charts);
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    try {
        ckpt::bench::run();
        return 0;
    } catch (const std::exception& error) {
        fmt::print(stderr, "widths_bench: {}\n", error.what());
        return 2;
    }
}
