#include "libckpt/context/interval.h"

#include <algorithm>
#include <cmath>

namespace ckpt::context {

base::Duration best_interval(const SaveCost& cost) {
    const double save = base::to_seconds(cost.taken);
    const double mean = cost.seconds_between_failures;
    double seconds = mean;
    if (save < 2 * mean) {
        const double ratio = save / (2 * mean);
        seconds = std::sqrt(2 * save * mean) * (1 + std::sqrt(ratio) / 3 + ratio / 9) - save;
    }
    const std::chrono::duration<double> bounded(std::clamp(seconds, base::to_seconds(first_interval), 3600.0));
    return std::max(std::chrono::round<base::Duration>(bounded), 2 * cost.elapsed);
}

}  // namespace ckpt::context
