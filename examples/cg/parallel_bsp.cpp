#include <bsp.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "parallel.h"

namespace cg::parallel {

constexpr int double_bytes = sizeof(double);

void begin() {
    bsp_begin(bsp_nprocs());
}

ckpt_status open_checkpoints(int parity_ranks, ckpt_context** context) {
    if (parity_ranks != 0) throw std::runtime_error("--parity-ranks needs MPI; run cg_mpi");
    return ckpt_open(nullptr, context);
}

void end() {
    bsp_end();
}

void abort(const char* reason) {
    bsp_abort("%s", reason);
    std::abort();
}

int rank() {
    return bsp_pid();
}

int size() {
    return bsp_nprocs();
}

SharedVector::SharedVector(std::vector<Range> bands, Range needed)
    : bands_(std::move(bands)), needs_(size(), needed), values_(bands_.back().end) {
    bsp_push_reg(values_.data(), static_cast<int>(values_.size()) * double_bytes);
    bsp_sync();
}

void SharedVector::fetch() {
    for (int pid = 0; pid < size(); ++pid) {
        const int first = std::max(needs_[rank()].first, bands_[pid].first);
        const int end = std::min(needs_[rank()].end, bands_[pid].end);
        if (pid == rank() || first >= end) continue;
        bsp_get(pid, values_.data(), first * double_bytes, &values_[first], (end - first) * double_bytes);
    }
    bsp_sync();
}

SharedPairs::SharedPairs() : pairs_(size()) {
    bsp_push_reg(pairs_.data(), static_cast<int>(pairs_.size() * sizeof(Pair)));
    bsp_sync();
}

const std::vector<Pair>& SharedPairs::exchange(const Pair& mine) {
    constexpr int bytes = sizeof mine;
    for (int pid = 0; pid < size(); ++pid) bsp_put(pid, &mine, pairs_.data(), rank() * bytes, bytes);
    bsp_sync();
    return pairs_;
}

}  // namespace cg::parallel
