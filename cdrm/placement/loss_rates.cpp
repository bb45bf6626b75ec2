#include "cdrm/placement/loss_rates.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace ckpt::cdrm {
namespace {

// The rates that a node may have, in even steps of their log-odds, from about 1 in 3,000 to the opposite.
constexpr std::size_t steps = 65;
using ByRate = std::array<double, steps>;

ByRate possible_rates() {
    ByRate rates{};
    for (std::size_t i = 0; i < steps; ++i) rates[i] = 1 / (1 + std::exp(8 - static_cast<double>(i) / 4));
    return rates;
}

// All the nodes that have the same tally, which are worked out together.
struct Alike {
    double nodes = 0;
    ByRate likelihood{};  // up to a constant factor
};

ByRate likelihood_of(const LossTally& tally, const ByRate& rates) {
    // An outage nearly always shows in two hours running, so two hours are one piece of evidence.
    constexpr double evidence_per_hour = 0.5;
    ByRate values{};
    for (std::size_t i = 0; i < steps; ++i) {
        values[i] = evidence_per_hour *
                    (tally.lost * std::log(rates[i]) + (tally.exposed - tally.lost) * std::log1p(-rates[i]));
    }
    const double most = std::ranges::max(values);
    for (double& value : values) value = std::exp(value - most);
    return values;
}

ByRate posterior(const ByRate& mix, const ByRate& likelihood) {
    ByRate chances{};
    for (std::size_t i = 0; i < steps; ++i) chances[i] = mix[i] * likelihood[i];
    const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
    for (double& chance : chances) chance /= total;
    return chances;
}

// Fits the mix of rates by expectation-maximisation. No rate is ever ruled out, so every tally can be explained.
ByRate fit_mix(const std::map<LossTally, Alike>& kinds) {
    constexpr unsigned rounds = 100;
    ByRate mix{};
    mix.fill(1);
    for (unsigned round = 0; round < rounds; ++round) {
        ByRate next{};
        next.fill(1e-9);
        for (const auto& [tally, alike] : kinds) {
            if (tally.exposed == 0) continue;
            const ByRate chances = posterior(mix, alike.likelihood);
            for (std::size_t i = 0; i < steps; ++i) next[i] += alike.nodes * chances[i];
        }
        mix = next;
    }
    return mix;
}

}  // namespace

std::vector<double> loss_rates(const std::vector<LossTally>& tallies) {
    const ByRate rates = possible_rates();
    std::map<LossTally, Alike> kinds;
    for (const LossTally& tally : tallies) ++kinds[tally].nodes;
    for (auto& [tally, alike] : kinds) alike.likelihood = likelihood_of(tally, rates);
    const ByRate mix = fit_mix(kinds);

    std::vector<double> means;
    means.reserve(tallies.size());
    for (const LossTally& tally : tallies) {
        const ByRate chances = posterior(mix, kinds.at(tally).likelihood);
        means.push_back(std::inner_product(chances.begin(), chances.end(), rates.begin(), 0.0));
    }
    return means;
}

}  // namespace ckpt::cdrm
