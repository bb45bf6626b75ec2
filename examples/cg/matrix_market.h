#pragma once

#include <string>

#include "sparse_matrix.h"

namespace cg {

// Reads a square matrix: `coordinate` or `array`, `real` or `integer`, `general` or `symmetric`.
// Throws std::runtime_error, with a message that names the file and the line.
SparseMatrix read_matrix_market(const std::string& path);

}  // namespace cg
