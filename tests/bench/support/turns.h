// Runs rivals in shuffled turns by the wall clock, for work that waits or has several threads or processes.
// interleaved.h is for short work on one thread.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace ckpt::bench {

// One value for each round, in the order of the rounds.
using Samples = std::vector<double>;

// Does its work once, and returns the seconds that count: it can prepare and check outside seconds_of().
using Rival = std::function<double()>;

// In each round every rival runs once, in a new order. The first `warm_up_rounds` come on top, and are not kept.
// Returns each rival's samples.
std::vector<Samples> run_in_turns(const std::vector<Rival>& rivals, unsigned rounds, unsigned warm_up_rounds = 0);

// Round by round, so that a slow spell of the machine cancels out.
Samples ratios(const Samples& dividends, const Samples& divisors);

// `amount` over each of the times.
Samples rates(double amount, Samples seconds);

Samples scaled(Samples samples, double factor);

// "1.23 (1.10 to 1.41)": the median, the least and the most.
std::string median_and_range(const Samples& samples, int decimals = 2);

}  // namespace ckpt::bench
