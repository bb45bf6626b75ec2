#pragma once

#include <cstdint>
#include <vector>

#include "parallel.h"
#include "sparse_matrix.h"

namespace cg {

// Conjugate gradients for A x = b, preconditioned with A's diagonal. b is A times a vector of ones, so the answer is
// known. Each process works on one band of rows, and sums are taken in rank order, so that a run repeats exactly.
//
// Every member but state() and relative_residual() is collective, and leaves no message in flight. They throw
// std::runtime_error when the matrix turns out not to be symmetric and positive definite.
class Solver {
public:
    // All that changes between iterations, and so all that a checkpoint needs. The vectors hold this band only.
    struct State {
        std::int64_t iteration = 0;
        double r_dot_z = 0;  // z is the preconditioned residual
        double r_dot_r = 0;
        std::vector<double> x;
        std::vector<double> r;  // the residual
        std::vector<double> p;  // the search direction
    };

    // The matrix must outlive it.
    explicit Solver(const SparseMatrix& matrix);
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;

    void iterate();

    State& state() { return state_; }
    // |r| / |b|.
    double relative_residual() const;

private:
    using Sums = parallel::Pair;

    double row_times(int row, const std::vector<double>& vector) const;
    void fetch_direction();
    Sums sum_over_processes(const Sums& mine);
    void measure_residual();

    const SparseMatrix& matrix_;
    int first_row_;
    int rows_;
    double b_dot_b_ = 0;
    std::vector<double> diagonal_;
    parallel::SharedVector whole_p_;
    parallel::SharedPairs shares_;
    State state_;
};

}  // namespace cg
