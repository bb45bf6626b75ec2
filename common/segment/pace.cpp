#include "common/segment/pace.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

namespace ckpt::segment {

void Pace::tick(base::Time now) {
    const double seconds = base::to_seconds(std::min(now - std::exchange(last_tick_, now), 3 * tick_period));
    for (auto& [node, record] : records_) {
        if (record.open > 0) record.seconds += seconds;
    }
}

void Pace::begin(const base::StoreId& node, std::uint64_t block_bytes, base::Time now) {
    tick(now);
    Record& record = records_[node];
    record.block_bytes = record.open++ == 0 ? block_bytes : std::max(record.block_bytes, block_bytes);
}

void Pace::end(const base::StoreId& node, std::uint64_t moved_bytes, base::Time now) {
    constexpr double remembered_bytes = 16 * base::MiB;
    tick(now);
    Record& record = records_.at(node);
    --record.open;
    record.moved_bytes += static_cast<double>(moved_bytes);
    if (record.moved_bytes < remembered_bytes) return;
    record.moved_bytes /= 2;
    record.seconds /= 2;
}

double Pace::best_rate(const base::StoreId& node) const {
    const auto found = records_.find(node);
    if (found == records_.end() || found->second.seconds <= 0) return std::numeric_limits<double>::infinity();
    const Record& record = found->second;
    return (record.moved_bytes + static_cast<double>(record.open > 0 ? record.block_bytes : 0)) / record.seconds;
}

// Of two nodes in the middle this takes the slower, so that one fast node does not make the rest look slow.
Pace::Record Pace::median_without(const base::StoreId& node) const {
    std::vector<Record> others;
    for (const auto& [other, record] : records_) {
        if (other != node && (record.moved_bytes > 0 || record.open > 0)) others.push_back(record);
    }
    if (others.empty()) return {};
    const auto middle = others.begin() + static_cast<std::ptrdiff_t>((others.size() - 1) / 2);
    std::ranges::nth_element(others, middle, {}, &Record::rate);
    return *middle;
}

bool Pace::lags(const base::StoreId& node) const {
    const auto found = records_.find(node);
    if (found == records_.end() || found->second.open == 0) return false;
    const Record typical = median_without(node);
    const double least_seconds = typical.moved_bytes >= static_cast<double>(proof_.typical_bytes) ? proof_.seconds : 1;
    return found->second.seconds >= least_seconds && 4 * best_rate(node) < typical.rate();
}

}  // namespace ckpt::segment
