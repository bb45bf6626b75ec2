#include "solver.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace cg {
namespace {

void check_row(const SparseMatrix& matrix, int row) {
    const auto place = [](int i, int j) { return "(" + std::to_string(i + 1) + ", " + std::to_string(j + 1) + ")"; };
    if (matrix.at(row, row) <= 0) {
        throw std::runtime_error("the matrix is not positive definite: entry " + place(row, row) + " is not positive");
    }
    for (std::size_t k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
        const int column = matrix.columns[k];
        // Leaves room for rounding by the program that wrote the file.
        if (std::abs(matrix.values[k] - matrix.at(column, row)) <= 1e-10 * std::abs(matrix.values[k])) continue;
        throw std::runtime_error("the matrix is not symmetric: entries " + place(row, column) + " and " +
                                 place(column, row) + " differ");
    }
}

std::vector<parallel::Range> bands_of(const SparseMatrix& matrix) {
    const auto first_row = [&](int rank) {
        return static_cast<int>(std::int64_t{matrix.size} * rank / parallel::size());
    };
    std::vector<parallel::Range> bands(parallel::size());
    for (int rank = 0; rank < parallel::size(); ++rank) bands[rank] = {first_row(rank), first_row(rank + 1)};
    return bands;
}

parallel::Range columns_used(const SparseMatrix& matrix, int first_row, int rows) {
    parallel::Range used{first_row, first_row};
    for (int row = first_row; row < first_row + rows; ++row) {
        check_row(matrix, row);
        used.first = std::min(used.first, matrix.columns[matrix.row_starts[row]]);
        used.end = std::max(used.end, matrix.columns[matrix.row_starts[row + 1] - 1] + 1);
    }
    return used;
}

}  // namespace

Solver::Solver(const SparseMatrix& matrix)
    : matrix_(matrix),
      first_row_(bands_of(matrix)[parallel::rank()].first),
      rows_(bands_of(matrix)[parallel::rank()].end - first_row_),
      whole_p_(bands_of(matrix), columns_used(matrix, first_row_, rows_)) {
    const std::vector<double> ones(matrix.size, 1.0);
    for (int row = first_row_; row < first_row_ + rows_; ++row) {
        diagonal_.push_back(matrix.at(row, row));
        state_.x.push_back(0);
        state_.r.push_back(row_times(row, ones));
        state_.p.push_back(state_.r.back() / diagonal_.back());
    }
    measure_residual();
    b_dot_b_ = state_.r_dot_r;
    if (b_dot_b_ == 0) throw std::runtime_error("the matrix is singular: each of its rows adds up to 0");
}

double Solver::row_times(int row, const std::vector<double>& vector) const {
    double sum = 0;
    for (std::size_t k = matrix_.row_starts[row]; k < matrix_.row_starts[row + 1]; ++k) {
        sum += matrix_.values[k] * vector[matrix_.columns[k]];
    }
    return sum;
}

void Solver::fetch_direction() {
    std::ranges::copy(state_.p, whole_p_.values().begin() + first_row_);
    whole_p_.fetch();
}

Solver::Sums Solver::sum_over_processes(const Sums& mine) {
    Sums total;
    for (const Sums& share : shares_.exchange(mine)) {
        total.first += share.first;
        total.second += share.second;
    }
    return total;
}

void Solver::measure_residual() {
    Sums mine;
    for (int i = 0; i < rows_; ++i) {
        mine.first += state_.r[i] * (state_.r[i] / diagonal_[i]);
        mine.second += state_.r[i] * state_.r[i];
    }
    const Sums total = sum_over_processes(mine);
    if (!std::isfinite(total.second)) throw std::runtime_error("the residual overflows; scale the matrix down");
    state_.r_dot_z = total.first;
    state_.r_dot_r = total.second;
}

void Solver::iterate() {
    fetch_direction();
    std::vector<double> ap(rows_);
    Sums mine;
    for (int i = 0; i < rows_; ++i) {
        ap[i] = row_times(first_row_ + i, whole_p_.values());
        mine.first += state_.p[i] * ap[i];
    }
    const double curvature = sum_over_processes(mine).first;
    if (curvature <= 0) throw std::runtime_error("the matrix is not positive definite");

    const double old_r_dot_z = state_.r_dot_z;
    const double alpha = old_r_dot_z / curvature;
    for (int i = 0; i < rows_; ++i) {
        state_.x[i] += alpha * state_.p[i];
        state_.r[i] -= alpha * ap[i];
    }
    measure_residual();
    const double beta = state_.r_dot_z / old_r_dot_z;
    for (int i = 0; i < rows_; ++i) state_.p[i] = state_.r[i] / diagonal_[i] + beta * state_.p[i];
    ++state_.iteration;
}

double Solver::relative_residual() const {
    return std::sqrt(state_.r_dot_r / b_dot_b_);
}

}  // namespace cg
