#include "common/coding/transform_cache.h"

#include <algorithm>

namespace ckpt::coding {

std::shared_ptr<const Transform> TransformCache::get(const FragmentSet& key,
                                                     const std::function<std::unique_ptr<Transform>()>& make) {
    // Held while making, too: threads that meet a new loss together then invert its matrix once.
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(entries_, key, &Entry::key);
    if (found != entries_.end()) {
        entries_.splice(entries_.begin(), entries_, found);
        return found->transform;
    }
    std::shared_ptr<const Transform> transform = make();
    entries_.push_front({key, transform});
    if (entries_.size() > capacity_) entries_.pop_back();
    return transform;
}

}  // namespace ckpt::coding
