// Times rivals in turns, so that whatever else the machine is doing falls on all of them alike.
#pragma once

#include <chrono>
#include <functional>
#include <span>
#include <vector>

namespace ckpt::bench {

// One rival's calls for each second of this thread's CPU time, over all rounds.
struct Rate {
    double median = 0;
    double spread = 0;  // half the distance between the quartiles, as a share of the median
};

// In each round, every rival is called once to warm up, and then over and over for about `turn`.
std::vector<Rate> measure_interleaved(std::span<const std::function<void()>> rivals, unsigned rounds,
                                      std::chrono::duration<double> turn);

}  // namespace ckpt::bench
