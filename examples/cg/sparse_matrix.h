#pragma once

#include <cstddef>
#include <vector>

namespace cg {

// Square, in compressed rows, with both triangles stored.
struct SparseMatrix {
    struct Entry {
        int row;  // both from 0
        int column;
        double value;
    };

    // Entries at the same place are added up, in the order given.
    SparseMatrix(int size, std::vector<Entry> entries);

    double at(int row, int column) const;

    int size;
    std::vector<std::size_t> row_starts;  // size + 1 of them
    std::vector<int> columns;             // ascending within a row
    std::vector<double> values;
};

// Heat conduction on a square grid of mixed materials: symmetric, positive definite, and always the same.
SparseMatrix make_grid_problem(int side);

}  // namespace cg
