// A conjugate gradient solver with checkpoints, over BSPlib or MPI. However often it is killed and resumed, it ends
// with the same iteration count and residual.
#include <ckpt/ckpt.h>
#include <sysexits.h>

#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <thread>

#include "matrix_market.h"
#include "options.h"
#include "solver.h"

namespace cg {
namespace {

// Not an abort, which rules out a restart: the cluster's trouble may pass.
ckpt_status check(ckpt_status status) {
    if (status < 0) {
        std::fprintf(stderr, "cg: %s\n", ckpt_last_error());
        std::exit(1);
    }
    return status;
}

// A failed save is no reason to throw the computation away.
ckpt_status warn_on_error(ckpt_status status) {
    if (status < 0 && parallel::rank() == 0) std::fprintf(stderr, "cg: a checkpoint failed: %s\n", ckpt_last_error());
    return status;
}

void protect(ckpt_context* ckpt, Solver::State& state) {
    check(ckpt_protect(ckpt, "iteration", &state.iteration, 1, CKPT_INT64));
    check(ckpt_protect(ckpt, "r_dot_z", &state.r_dot_z, 1, CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "r_dot_r", &state.r_dot_r, 1, CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "x", state.x.data(), state.x.size(), CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "r", state.r.data(), state.r.size(), CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "p", state.p.data(), state.p.size(), CKPT_FLOAT64));
}

// Returns the exit status.
int solve(const Options& options) {
    const SparseMatrix matrix =
        options.file.empty() ? make_grid_problem(options.grid_side) : read_matrix_market(options.file);
    ckpt_context* ckpt = nullptr;
    check(parallel::open_checkpoints(options.parity_ranks, &ckpt));
    if (ckpt == nullptr) return 0;  // this process has only held parity

    const bool prints = parallel::rank() == 0;
    Solver solver(matrix);
    const std::int64_t& iteration = solver.state().iteration;
    if (prints) std::printf("%d unknowns, %zu entries\n", matrix.size, matrix.values.size());
    protect(ckpt, solver.state());
    if (check(ckpt_restore(ckpt)) == CKPT_OK && prints) std::printf("resumed at iteration %" PRId64 "\n", iteration);

    const auto has_converged = [&] { return solver.relative_residual() <= options.tolerance; };
    bool was_stopped = false;
    while (!has_converged() && iteration < options.max_iterations && !was_stopped) {
        std::this_thread::sleep_for(std::chrono::duration<double, std::milli>(options.pace_ms));
        solver.iterate();
        if (prints && iteration % options.report_every == 0) {
            std::printf("iteration %" PRId64 " residual %.3e\n", iteration, solver.relative_residual());
        }
        was_stopped = warn_on_error(ckpt_step(ckpt)) == CKPT_STOP;
    }
    warn_on_error(ckpt_close(ckpt));

    if (prints) {
        std::printf("%s after %" PRId64 " iterations, residual %.17g\n", has_converged() ? "converged" : "stopped",
                    iteration, solver.relative_residual());
    }
    if (has_converged()) return 0;
    return was_stopped ? EX_TEMPFAIL : 1;
}

}  // namespace
}  // namespace cg

int main(int argc, char** argv) {
    cg::parallel::begin();
    int status = 0;
    try {
        const cg::Options options = cg::parse_options(argc, argv);
        if (!options.wants_help) {
            status = cg::solve(options);
        } else if (cg::parallel::rank() == 0) {
            std::fputs(cg::usage, stdout);
        }
    } catch (const std::exception& error) {
        cg::parallel::abort(error.what());
    }
    cg::parallel::end();
    return status;
}
