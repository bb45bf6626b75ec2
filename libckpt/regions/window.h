// The elements that a stored array and a region in memory have in common, and the copying of them.
#pragma once

#include "libckpt/regions/region.h"

namespace ckpt::regions {

// Offsets and sizes are in bytes of the stored array, and fall between its elements.
class Window {
public:
    // For a slice, the two boxes may overlap in any way. Otherwise they have the same number of elements.
    // The region's memory must outlive the window. Throws as Conversion does.
    Window(const std::string& name, const Region& region, const schemas::Array& stored);

    std::uint64_t stored_bytes() const { return stored_cells_ * conversion_.stored_bytes(); }
    bool overlaps(std::uint64_t offset, std::uint64_t size_bytes) const;

    void gather(std::uint64_t offset, base::ByteSpan stored) const;
    void scatter(std::uint64_t offset, base::ByteView stored) const;
    void scatter_zeros(std::uint64_t offset, std::uint64_t size_bytes) const;

private:
    struct Axis {
        std::uint64_t extent;  // of the stored array
        std::uint64_t from;    // the window, in the stored array's indices
        std::uint64_t to;
        std::ptrdiff_t stride;         // in memory
        std::uint64_t step_cells = 1;  // in the stored array
    };

    // Calls visit(byte offset from `offset`, memory, elements) for each run along the last axis, until it returns
    // false.
    template <typename Visit>
    bool for_each_run(std::uint64_t offset, std::uint64_t size_bytes, Visit visit) const;
    template <typename Visit>
    bool walk(std::size_t axis, std::uint64_t cell, std::byte* memory, std::uint64_t first, std::uint64_t end,
              Visit& visit) const;

    Conversion conversion_;
    std::uint64_t stored_cells_;
    std::vector<Axis> axes_;  // empty when there is nothing in common
    std::byte* first_;
};

}  // namespace ckpt::regions
