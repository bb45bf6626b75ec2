#include "cdrm/topology/failure_rate.h"

#include <algorithm>

namespace ckpt::cdrm {

double seconds_between_failures(std::span<const Node* const> nodes, const std::set<std::string>& names,
                                unsigned ranks) {
    constexpr double day_seconds = 86400;
    double rate = 0;
    for (const Node* node : nodes) {
        if (!names.empty() && !names.contains(node->name)) continue;
        rate +=
            static_cast<double>(node->history.failures + 1) / (base::to_seconds(node->history.idle_time) + day_seconds);
    }
    if (names.empty() && !nodes.empty()) rate *= std::min(1.0, ranks / static_cast<double>(nodes.size()));
    return rate > 0 ? 1 / rate : day_seconds;
}

}  // namespace ckpt::cdrm
