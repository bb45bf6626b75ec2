// Keeps the plans of work used last, since every stripe of a segment usually lacks the same fragments.
#pragma once

#include <algorithm>
#include <bitset>
#include <cstddef>
#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "common/coding/code.h"

namespace ckpt::coding {

using FragmentSet = std::bitset<max_fragments>;

// What a plan is for.
struct PlanKey {
    FragmentSet given;
    FragmentSet wanted;
    Split split = Split::stripes;

    bool operator==(const PlanKey&) const = default;
};

// Safe to use from several threads.
template <typename Plan>
class PlanCache {
public:
    explicit PlanCache(std::size_t capacity) : capacity_(capacity) {}

    // Calls `make` unless the key is kept. The result stays valid after the cache has dropped it.
    std::shared_ptr<const Plan> get(const PlanKey& key, const std::function<std::unique_ptr<Plan>()>& make) {
        // Held while making, too: threads that meet a new loss together then work it out once.
        const std::lock_guard lock(mutex_);
        const auto found = std::ranges::find(entries_, key, &Entry::key);
        if (found != entries_.end()) {
            entries_.splice(entries_.begin(), entries_, found);
            return found->plan;
        }
        std::shared_ptr<const Plan> plan = make();
        entries_.push_front({key, plan});
        if (entries_.size() > capacity_) entries_.pop_back();
        return plan;
    }

private:
    struct Entry {
        PlanKey key;
        std::shared_ptr<const Plan> plan;
    };

    std::size_t capacity_;
    std::mutex mutex_;
    std::list<Entry> entries_;  // the last used comes first
};

}  // namespace ckpt::coding
