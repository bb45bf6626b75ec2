// All that the solver needs of its processes. parallel_bsp.cpp and parallel_mpi.cpp each provide it.
#pragma once

#include <ckpt/ckpt.h>

#include <vector>

namespace cg::parallel {

void begin();
// Opens the context, and sets that many processes aside to hold parity. On those it returns at the end, with no
// context.
ckpt_status open_checkpoints(int parity_ranks, ckpt_context** context);
void end();
[[noreturn]] void abort(const char* reason);

// Among the processes that compute.
int rank();
int size();

struct Range {
    int first = 0;
    int end = 0;
};

// A vector of which each process has one band, and needs some of the others'. Making it and fetch() are collective.
class SharedVector {
public:
    // `bands` are by rank.
    SharedVector(std::vector<Range> bands, Range needed);

    std::vector<double>& values() { return values_; }
    void fetch();

private:
    std::vector<Range> bands_;
    std::vector<Range> needs_;  // by rank; under BSPlib only this process's is known
    std::vector<double> values_;
};

struct Pair {
    double first = 0;
    double second = 0;
};

// Two numbers from every process. Making it and exchange() are collective.
class SharedPairs {
public:
    SharedPairs();
    // By rank.
    const std::vector<Pair>& exchange(const Pair& mine);

private:
    std::vector<Pair> pairs_;
};

}  // namespace cg::parallel
