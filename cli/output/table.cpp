#include "cli/output/table.h"

#include <fmt/format.h>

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

void Table::add(Row row) {
    for (std::string& cell : row) cell = base::printable(cell);
    rows_.push_back(std::move(row));
}

void Table::print() const {
    std::vector<std::size_t> widths(rows_[0].size());
    for (const Row& row : rows_) {
        for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    for (const Row& row : rows_) {
        std::string line;
        for (std::size_t i = 0; i < row.size(); ++i) line += fmt::format("{:<{}}  ", row[i], widths[i]);
        print_line(line.substr(0, line.find_last_not_of(' ') + 1));
    }
}

}  // namespace ckpt::cli
