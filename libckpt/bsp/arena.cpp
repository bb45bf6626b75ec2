#include "libckpt/bsp/arena.h"

#include <algorithm>
#include <utility>

#include "common/base/buffer_pool.h"
#include "common/base/byte_parts.h"

namespace ckpt::bsp {
namespace {

constexpr std::size_t cache_line_bytes = 64;
// From this size on, a buffer is better off in a mapping of its own, which gets huge pages.
constexpr std::size_t mapped_bytes = 4 * base::MiB;

}  // namespace

base::Buffer Arena::take(std::size_t size_bytes) {
    if (!kept_) kept_ = std::make_shared<const base::Buffer>(base::map_buffer(kept_bytes_));
    if (kept_.use_count() == 1) used_bytes_ = 0;
    if (size_bytes > kept_bytes_ - used_bytes_)
        return size_bytes > mapped_bytes ? base::map_buffer(size_bytes) : base::Buffer(size_bytes);
    std::byte* const start = kept_->span().data() + used_bytes_;
    used_bytes_ = std::min(kept_bytes_, used_bytes_ + base::divide_up(size_bytes, cache_line_bytes) * cache_line_bytes);
    return {{kept_, start}, size_bytes};
}

void ArenaBytes::append(Arena& arena, std::initializer_list<base::ByteView> parts) {
    const std::size_t needed_bytes = size_ + base::total_bytes(parts);
    if (needed_bytes > room_.size()) {
        base::Buffer larger = arena.take(std::max(needed_bytes, 2 * room_.size()));
        std::copy_n(room_.span().data(), size_, larger.span().data());
        room_ = std::move(larger);
    }
    std::byte* next = room_.span().data() + std::exchange(size_, needed_bytes);
    for (const base::ByteView part : parts) next = std::copy_n(part.data(), part.size(), next);
}

base::SharedBytes ArenaBytes::hand_over() {
    return std::exchange(room_, {}).share().slice(0, std::exchange(size_, 0));
}

}  // namespace ckpt::bsp
