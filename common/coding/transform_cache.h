// Keeps the transforms used last, since every stripe of a segment usually lacks the same fragments.
#pragma once

#include <bitset>
#include <cstddef>
#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "common/coding/scheme.h"
#include "common/coding/transform.h"

namespace ckpt::coding {

using FragmentSet = std::bitset<max_fragments>;

// Safe to use from several threads.
class TransformCache {
public:
    explicit TransformCache(std::size_t capacity) : capacity_(capacity) {}

    // Calls `make` unless the key is kept. The result stays valid after the cache has dropped it.
    std::shared_ptr<const Transform> get(const FragmentSet& key,
                                         const std::function<std::unique_ptr<Transform>()>& make);

private:
    struct Entry {
        FragmentSet key;
        std::shared_ptr<const Transform> transform;
    };

    std::size_t capacity_;
    std::mutex mutex_;
    std::list<Entry> entries_;  // the last used comes first
};

}  // namespace ckpt::coding
