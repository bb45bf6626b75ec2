#pragma once

#include <cstdint>
#include <string>

namespace cg {

struct Options {
    std::string file;  // empty: a generated problem
    int grid_side = 100;
    double tolerance = 1e-10;
    std::int64_t max_iterations = 100'000;
    std::int64_t report_every = 100;
    double pace_ms = 0;
    int parity_ranks = 0;
    bool wants_help = false;
};

extern const char* const usage;

// Throws std::runtime_error.
Options parse_options(int argc, char** argv);

}  // namespace cg
