// Times, medians, and their comparison with targets.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <string_view>
#include <vector>

#include "common/base/clock.h"

namespace ckpt::bench {

inline double seconds_of(const std::function<void()>& work) {
    const base::Time start = base::now();
    work();
    return base::to_seconds(base::now() - start);
}

inline double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

class Targets {
public:
    // Both print the median of the values with their range, and hold the median against the limit.
    void at_most(std::string_view name, const std::vector<double>& values, double limit) {
        report(name, values, limit, median(values) <= limit);
    }
    void at_least(std::string_view name, const std::vector<double>& values, double limit) {
        report(name, values, limit, median(values) >= limit);
    }

    bool all_met() const { return all_met_; }

private:
    void report(std::string_view name, const std::vector<double>& values, double limit, bool met) {
        const std::string range =
            values.size() > 1 ? fmt::format("({:.2f} to {:.2f})", std::ranges::min(values), std::ranges::max(values))
                              : "";
        fmt::print("{:<58} {:7.2f} {:<18} target {}: {}\n", name, median(values), range, limit, met ? "met" : "MISSED");
        std::fflush(stdout);
        all_met_ = all_met_ && met;
    }

    bool all_met_ = true;
};

}  // namespace ckpt::bench
