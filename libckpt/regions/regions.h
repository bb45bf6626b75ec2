// The memory that a program has asked to protect, and its content for one save.
#pragma once

#include <map>

#include "libckpt/regions/region.h"
#include "libckpt/store/part_writer.h"

namespace ckpt::regions {

using RegionMap = std::map<std::string, Region>;

// The entries of one part, each with the source of its content.
struct Snapshot {
    std::vector<store::Content> items;
    base::Buffer memory;  // kept from one save to the next
};

class Regions {
public:
    TypeTable& types() { return types_; }
    RegionMap& all() { return regions_; }

    void protect(const std::string& name, Region region) { regions_.insert_or_assign(name, std::move(region)); }
    void unprotect(const std::string& name);

    // Asks the program where its regions with callbacks are now.
    void locate_all();
    // The entries of the regions that are shared or sliced, without their content.
    schemas::Manifest outline() const;

    // Rank 0 alone stores the shared regions. With `copy`, the memory may change afterwards; without, the sources
    // read it as they go.
    void take(Snapshot& snapshot, unsigned rank, bool copy) const;

private:
    TypeTable types_;
    RegionMap regions_;
};

// For a region with callbacks: makes room for a restore, and says that it is done. Both throw if the program refuses.
void resize(const std::string& name, Region& region, std::size_t count);
void notify_restored(const std::string& name, const Region& region);

}  // namespace ckpt::regions
