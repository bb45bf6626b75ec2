#include <ckpt/mpi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "parallel.h"

namespace cg::parallel {
namespace {

MPI_Comm workers = MPI_COMM_NULL;

Range overlap(const Range& a, const Range& b) {
    return {std::max(a.first, b.first), std::min(a.end, b.end)};
}

}  // namespace

void begin() {
    MPI_Init(nullptr, nullptr);
    workers = MPI_COMM_WORLD;
}

ckpt_status open_checkpoints(int parity_ranks, ckpt_context** context) {
    if (parity_ranks == 0) return ckpt_mpi_open(MPI_COMM_WORLD, nullptr, context);
    return ckpt_mpi_open_with_parity_ranks(MPI_COMM_WORLD, parity_ranks, nullptr, &workers, context);
}

void end() {
    MPI_Finalize();
}

void abort(const char* reason) {
    std::fprintf(stderr, "cg: %s\n", reason);
    MPI_Abort(MPI_COMM_WORLD, 1);
    std::abort();
}

int rank() {
    int rank = 0;
    MPI_Comm_rank(workers, &rank);
    return rank;
}

int size() {
    int size = 0;
    MPI_Comm_size(workers, &size);
    return size;
}

SharedVector::SharedVector(std::vector<Range> bands, Range needed)
    : bands_(std::move(bands)), needs_(size()), values_(bands_.back().end) {
    MPI_Allgather(&needed, 2, MPI_INT, needs_.data(), 2, MPI_INT, workers);
}

void SharedVector::fetch() {
    std::vector<MPI_Request> requests;
    for (int other = 0; other < size(); ++other) {
        if (other == rank()) continue;
        if (const Range in = overlap(needs_[rank()], bands_[other]); in.first < in.end)
            MPI_Irecv(&values_[in.first], in.end - in.first, MPI_DOUBLE, other, 0, workers, &requests.emplace_back());
        if (const Range out = overlap(needs_[other], bands_[rank()]); out.first < out.end)
            MPI_Isend(&values_[out.first], out.end - out.first, MPI_DOUBLE, other, 0, workers,
                      &requests.emplace_back());
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

SharedPairs::SharedPairs() : pairs_(size()) {}

const std::vector<Pair>& SharedPairs::exchange(const Pair& mine) {
    MPI_Allgather(&mine, 2, MPI_DOUBLE, pairs_.data(), 2, MPI_DOUBLE, workers);
    return pairs_;
}

}  // namespace cg::parallel
