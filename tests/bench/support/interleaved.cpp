#include "tests/bench/support/interleaved.h"

#include <algorithm>
#include <ctime>
#include <numeric>
#include <random>

namespace ckpt::bench {
namespace {

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

double calls_per_second(const std::function<void()>& rival, unsigned calls) {
    rival();
    const double start = thread_seconds();
    for (unsigned call = 0; call < calls; ++call) rival();
    return calls / (thread_seconds() - start);
}

// Reading the clock is a system call, so a turn is a fixed number of calls with one reading at each end.
unsigned calls_in(std::chrono::duration<double> turn, const std::function<void()>& rival) {
    constexpr unsigned trial_calls = 8;
    return 1 + static_cast<unsigned>(turn.count() * calls_per_second(rival, trial_calls));
}

Rate summarise(std::vector<double> samples) {
    std::ranges::sort(samples);
    const double median = samples[samples.size() / 2];
    return {median, (samples[samples.size() * 3 / 4] - samples[samples.size() / 4]) / 2 / median};
}

}  // namespace

std::vector<Rate> measure_interleaved(std::span<const std::function<void()>> rivals, unsigned rounds,
                                      std::chrono::duration<double> turn) {
    std::vector<unsigned> calls;
    for (const auto& rival : rivals) calls.push_back(calls_in(turn, rival));

    // Shuffled, so that no rival always inherits the same one's cache and clock speed.
    std::vector<std::size_t> order(rivals.size());
    std::iota(order.begin(), order.end(), 0);
    std::mt19937 random;
    std::vector<std::vector<double>> samples(rivals.size());
    for (unsigned round = 0; round < rounds; ++round) {
        std::ranges::shuffle(order, random);
        for (const std::size_t i : order) samples[i].push_back(calls_per_second(rivals[i], calls[i]));
    }

    std::vector<Rate> rates(rivals.size());
    std::ranges::transform(samples, rates.begin(), summarise);
    return rates;
}

}  // namespace ckpt::bench
