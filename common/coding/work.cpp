#include "common/coding/work.h"

#include <algorithm>
#include <cstring>

namespace ckpt::coding {
namespace {

// Long cells are worked through in slices, so that what one step has read is still in cache for the next.
constexpr std::size_t slice_bytes = 64 * base::KiB;

}  // namespace

void Work::add_copy(const std::byte* from, std::byte* to, unsigned cells) {
    if (from == to || cells == 0) return;
    add(Phase::first, [from, to, cells, cell_bytes = cell_bytes_](std::size_t offset, std::size_t size) {
        if (size == cell_bytes) {
            std::memcpy(to, from, cells * cell_bytes);
            return;
        }
        for (std::size_t at = offset; at < cells * cell_bytes; at += cell_bytes) std::memcpy(to + at, from + at, size);
    });
}

void Work::run(std::size_t offset, std::size_t size) const {
    for (std::size_t at = offset; at < offset + size; at += slice_bytes) {
        for (const Step& step : steps_) step.action(at, std::min(slice_bytes, offset + size - at));
    }
}

}  // namespace ckpt::coding
