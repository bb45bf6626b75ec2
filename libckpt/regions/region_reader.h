// Fills one rank's regions from a checkpoint, which may have been saved by another number of ranks.
#pragma once

#include "libckpt/regions/regions.h"
#include "libckpt/store/parts.h"

namespace ckpt::regions {

// Throws Code::mismatch, saying which scope, type or shape differs.
void check_fit(const std::string& name, const Region& region, const schemas::Array& stored);

// Call match(), locate() and read() in that order. Only read() changes the regions.
class RegionReader {
public:
    RegionReader(store::Parts& parts, unsigned rank, unsigned ranks) : parts_(parts), rank_(rank), ranks_(ranks) {}

    // The part whose regions this rank should have: its own, if the checkpoint has one.
    unsigned home_part() const { return rank_ < parts_.record().ranks ? rank_ : 0; }
    bool is_resized() const { return parts_.record().ranks != ranks_; }

    // The entry in the home part, or in part 0 for a shared region.
    const schemas::Entry& stored(const std::string& name, base::Code if_missing);
    // For a slice, this is the shape of the whole array. Throws Code::not_found.
    Extents stored_shape(const std::string& name);

    // Throws Code::mismatch for a region that does not fit. Unless `partial`, so it does for a stored one that is not
    // protected, since the next save would drop it. Returns whether locate() is needed.
    bool match(const RegionMap& regions, bool partial);
    // Finds the parts that hold each slice, given the outline of every part.
    void locate(const RegionMap& regions, std::span<const schemas::Manifest> outlines, bool partial);

    // Fetches only the blocks that hold this rank's elements.
    void read(RegionMap& regions);

private:
    void read_part(unsigned part, const std::vector<std::string>& names, RegionMap& regions);

    store::Parts& parts_;
    unsigned rank_;
    unsigned ranks_;
    std::map<unsigned, std::vector<std::string>> names_by_part_;
    std::vector<std::string> unlocated_;
};

}  // namespace ckpt::regions
