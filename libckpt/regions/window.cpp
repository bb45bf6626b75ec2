#include "libckpt/regions/window.h"

#include <algorithm>

namespace ckpt::regions {

Window::Window(const std::string& name, const Region& region, const schemas::Array& stored)
    : conversion_(name, region.element, stored), stored_cells_(count_cells(stored.shape)), first_(region.first) {
    const bool is_slice = region.scope == schemas::Scope::slice;
    for (std::size_t d = 0; d < region.shape.size(); ++d) {
        const std::uint64_t origin = is_slice ? stored.start.at(d) : 0;
        const std::uint64_t extent = is_slice ? stored.shape.at(d) : region.shape[d];
        const std::uint64_t start = is_slice ? region.start[d] : 0;
        const std::uint64_t from = std::max(origin, start);
        const std::uint64_t to = std::min(origin + extent, start + region.shape[d]);
        if (from >= to) {
            axes_.clear();
            return;
        }
        const Axis axis{extent, from - origin, to - origin, region.strides[d]};
        first_ += static_cast<std::ptrdiff_t>(from - start) * axis.stride;

        // Whole rows that follow each other in memory are one long row, so a dense array is one copy.
        Axis* outer = axes_.empty() ? nullptr : &axes_.back();
        if (outer != nullptr && axis.to - axis.from == extent &&
            outer->stride == axis.stride * static_cast<std::ptrdiff_t>(extent)) {
            *outer = {outer->extent * extent, outer->from * extent, outer->to * extent, axis.stride};
        } else {
            axes_.push_back(axis);
        }
    }
    for (std::size_t d = axes_.size(); d-- > 1;) axes_[d - 1].step_cells = axes_[d].step_cells * axes_[d].extent;
}

// `cell` is the stored index of this axis's element 0, and `memory` the place of its element `from`.
template <typename Visit>
bool Window::walk(std::size_t axis, std::uint64_t cell, std::byte* memory, std::uint64_t first, std::uint64_t end,
                  Visit& visit) const {
    const Axis& along = axes_[axis];
    const std::uint64_t from = std::max(along.from, first > cell ? (first - cell) / along.step_cells : 0);
    const std::uint64_t to = std::min(along.to, base::divide_up(end - cell, along.step_cells));
    const auto place = [&](std::uint64_t index) {
        return memory + static_cast<std::ptrdiff_t>(index - along.from) * along.stride;
    };
    if (axis + 1 == axes_.size())
        return from >= to || visit((cell + from - first) * conversion_.stored_bytes(), place(from), to - from);
    for (std::uint64_t index = from; index < to; ++index) {
        if (!walk(axis + 1, cell + index * along.step_cells, place(index), first, end, visit)) return false;
    }
    return true;
}

template <typename Visit>
bool Window::for_each_run(std::uint64_t offset, std::uint64_t size_bytes, Visit visit) const {
    const std::uint64_t unit = conversion_.stored_bytes();
    return axes_.empty() || walk(0, 0, first_, offset / unit, (offset + size_bytes) / unit, visit);
}

bool Window::overlaps(std::uint64_t offset, std::uint64_t size_bytes) const {
    return !for_each_run(offset, size_bytes, [](std::uint64_t, std::byte*, std::uint64_t) { return false; });
}

void Window::gather(std::uint64_t offset, base::ByteSpan stored) const {
    for_each_run(offset, stored.size(), [&](std::uint64_t at, const std::byte* memory, std::uint64_t count) {
        conversion_.pack(memory, axes_.back().stride, count, stored.data() + at);
        return true;
    });
}

void Window::scatter(std::uint64_t offset, base::ByteView stored) const {
    for_each_run(offset, stored.size(), [&](std::uint64_t at, std::byte* memory, std::uint64_t count) {
        conversion_.unpack(stored.data() + at, count, memory, axes_.back().stride);
        return true;
    });
}

void Window::scatter_zeros(std::uint64_t offset, std::uint64_t size_bytes) const {
    const std::uint64_t unit = conversion_.stored_bytes();
    const std::vector<std::byte> zeros(std::max<std::uint64_t>(std::min(size_bytes, 64 * base::KiB) / unit, 1) * unit);
    for (std::uint64_t done = 0; done < size_bytes; done += zeros.size()) {
        scatter(offset + done, std::span(zeros).first(std::min<std::uint64_t>(zeros.size(), size_bytes - done)));
    }
}

}  // namespace ckpt::regions
