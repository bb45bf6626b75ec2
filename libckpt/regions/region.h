// One protected array: where its elements are in memory, and what they are part of.
#pragma once

#include <optional>

#include "libckpt/regions/element.h"

namespace ckpt::regions {

using Extents = std::vector<std::uint64_t>;

// Throws Code::invalid when there would be too many to address.
std::uint64_t count_cells(const Extents& shape);
// Returns a text such as "400x300".
std::string describe(const Extents& shape);

struct Region {
    Element element{};
    schemas::Scope scope = schemas::Scope::own;
    std::byte* first = nullptr;  // its first element, past any ghost cells
    Extents shape{};
    std::vector<std::ptrdiff_t> strides{};  // in bytes
    Extents global_shape{};
    Extents start{};
    std::optional<ckpt_callbacks> callbacks{};  // for a region whose place and size the program gives when asked

    // Throws Code::invalid, naming the region, for an array that cannot exist.
    static Region of_array(const std::string& name, void* data, const Element& element, const ckpt_array& array);
    static Region of_count(const std::string& name, void* data, const Element& element, std::size_t count,
                           ckpt_scope scope);

    // The manifest's entry for the region as this machine stores it, without its blocks.
    schemas::Entry entry(const std::string& name) const;
};

}  // namespace ckpt::regions
