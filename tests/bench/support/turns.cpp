#include "tests/bench/support/turns.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "tests/bench/support/figures.h"

namespace ckpt::bench {

std::vector<Samples> run_in_turns(const std::vector<Rival>& rivals, unsigned rounds, unsigned warm_up_rounds) {
    std::vector<std::size_t> order(rivals.size());
    std::iota(order.begin(), order.end(), 0);
    std::mt19937 random;
    std::vector<Samples> samples(rivals.size());
    for (unsigned round = 0; round < warm_up_rounds + rounds; ++round) {
        std::ranges::shuffle(order, random);
        for (const std::size_t i : order) {
            const double seconds = rivals[i]();
            if (round >= warm_up_rounds) samples[i].push_back(seconds);
        }
    }
    return samples;
}

Samples ratios(const Samples& dividends, const Samples& divisors) {
    Samples quotients = dividends;
    for (std::size_t round = 0; round < quotients.size(); ++round) quotients[round] /= divisors.at(round);
    return quotients;
}

Samples rates(double amount, Samples seconds) {
    for (double& each : seconds) each = amount / each;
    return seconds;
}

Samples scaled(Samples samples, double factor) {
    for (double& each : samples) each *= factor;
    return samples;
}

std::string median_and_range(const Samples& samples, int decimals) {
    return fmt::format("{1:.{0}f} ({2:.{0}f} to {3:.{0}f})", decimals, median(samples), std::ranges::min(samples),
                       std::ranges::max(samples));
}

}  // namespace ckpt::bench
