// The parcels that are being read. A reader asks for small chunks, and the nodes are read once for all of them.
#pragma once

#include <list>

#include "federation/site/context.h"

namespace ckpt::federation {

class ParcelCache {
public:
    using Done = std::function<void(const base::Result<base::SharedBytes>&)>;

    explicit ParcelCache(const Context& context) : nodes_(context.nodes), workers_(context.loop, context.stopped, 1) {}
    // Fails the reads that are waiting.
    ~ParcelCache();

    // Calls `done` once, at once if the parcel is cached. Throws Code::unavailable when too many reads are waiting.
    void read(const std::string& name, Done done);
    // Call every second or so.
    void expire(base::Time now);

private:
    struct Entry {
        std::string name;
        base::Time used{};
        base::SharedBytes bytes{};
        std::vector<Done> waiting{};  // not empty while it is being loaded
    };

    void loaded(std::list<Entry>::iterator entry, const base::Result<base::SharedBytes>& bytes);

    const NodeStore& nodes_;
    std::list<Entry> entries_;  // the most recently used first
    std::size_t waiting_ = 0;
    Workers workers_;
};

}  // namespace ckpt::federation
