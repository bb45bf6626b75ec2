#include <algorithm>

#include "common/base/error.h"
#include "common/coding/array_code.h"
#include "common/coding/factorisation.h"

namespace ckpt::coding {
namespace {

// With fewer columns, some would hold no data. With more, the next width would need a starter on 36 vertices.
constexpr unsigned min_columns = 4;
constexpr unsigned max_columns = 33;

}  // namespace

unsigned nearest_bcode(unsigned columns) {
    return std::clamp(columns, min_columns, max_columns);
}

bool has_bcode(unsigned columns) {
    return nearest_bcode(columns) == columns;
}

// The graph has a vertex for each equation, and two more. A matching is a column: the vertex that it joins to the
// last is its number, and each of its edges between two equations is a data cell that takes part in both.
ArrayLayout bcode_layout(unsigned columns) {
    if (!has_bcode(columns)) {
        base::fail(base::Code::invalid, "there is no B-Code of width {}: the nearest that works is {}", columns,
                   nearest_bcode(columns));
    }
    const unsigned rows = bcode_rows(columns);
    const unsigned equations = 2 * rows;
    ArrayLayout layout{.columns = columns, .rows = rows};
    layout.data_rows.resize(columns);
    layout.equations.resize(equations);
    for (const Matching& matching : perfect_factorisation(equations + 2)) {
        const unsigned column = matching.back();
        if (column >= columns) continue;
        for (unsigned from = 0; from < equations; ++from) {
            const unsigned to = matching[from];
            if (to < from || to >= equations) continue;
            const unsigned cell = column * rows + layout.data_rows[column]++;
            layout.equations[from].push_back(cell);
            layout.equations[to].push_back(cell);
        }
        if (column < equations) layout.equations[column].push_back(column * rows + rows - 1);
    }
    return layout;
}

}  // namespace ckpt::coding
