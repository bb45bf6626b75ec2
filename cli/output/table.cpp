#include "cli/output/table.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::cli {

void print_line(std::string_view line) {
    if (std::fwrite(line.data(), 1, line.size(), stdout) != line.size() || std::putchar('\n') == EOF ||
        std::fflush(stdout) != 0) {
        base::fail_errno("write to standard output");
    }
}

bool is_terminal() {
    return ::isatty(STDOUT_FILENO) == 1 && base::environment_value("TERM") != "dumb";
}

std::string coloured(const std::string& text, Colour colour) {
    if (colour == Colour::none || !is_terminal() || !base::environment_value("NO_COLOR").empty()) return text;
    return fmt::format("\x1b[1;{}m{}\x1b[0m", 30 + static_cast<int>(colour), text);
}

void Table::add(Row row) {
    for (std::string& cell : row) cell = base::printable(cell);
    rows_.push_back(std::move(row));
}

std::vector<std::string> Table::lines() const {
    std::vector<std::size_t> widths(rows_[0].size());
    for (const Row& row : rows_) {
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    std::vector<std::string> lines;
    for (const Row& row : rows_) {
        std::string line;
        for (std::size_t i = 0; i < row.size(); ++i) line += fmt::format("{:<{}}  ", row[i], widths[i]);
        lines.push_back(line.substr(0, line.find_last_not_of(' ') + 1));
    }
    return lines;
}

void Table::print() const {
    for (const std::string& line : lines()) print_line(line);
}

}  // namespace ckpt::cli
