#include "sparse_matrix.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cg {

SparseMatrix::SparseMatrix(int size, std::vector<Entry> entries) : size(size), row_starts(size + 1) {
    const auto place = [](const Entry& entry) { return std::pair(entry.row, entry.column); };
    std::ranges::stable_sort(entries, {}, place);
    for (std::size_t i = 0; i < entries.size(); ++i) {
        if (i > 0 && place(entries[i]) == place(entries[i - 1])) {
            values.back() += entries[i].value;
            continue;
        }
        columns.push_back(entries[i].column);
        values.push_back(entries[i].value);
        ++row_starts[entries[i].row + 1];
    }
    std::partial_sum(row_starts.begin(), row_starts.end(), row_starts.begin());
}

double SparseMatrix::at(int row, int column) const {
    const auto end = columns.begin() + row_starts[row + 1];
    const auto found = std::lower_bound(columns.begin() + row_starts[row], end, column);
    return found != end && *found == column ? values[found - columns.begin()] : 0;
}

SparseMatrix make_grid_problem(int side) {
    std::vector<SparseMatrix::Entry> entries;
    const auto link = [&](int a, int b, double conductance) {
        entries.insert(entries.end(),
                       {{a, a, conductance}, {b, b, conductance}, {a, b, -conductance}, {b, a, -conductance}});
    };
    for (int y = 0; y < side; ++y) {
        for (int x = 0; x < side; ++x) {
            const int cell = y * side + x;
            const double conductance = 1 + (x / 4 * 7 + y / 4 * 13) % 10 * 11;
            if (x + 1 < side) link(cell, cell + 1, conductance);
            if (y + 1 < side) link(cell, cell + side, conductance);
            if (x == 0) entries.push_back({cell, cell, conductance});  // this edge is held at a fixed temperature
        }
    }
    return {side * side, std::move(entries)};
}

}  // namespace cg
