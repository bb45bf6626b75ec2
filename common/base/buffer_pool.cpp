#include "common/base/buffer_pool.h"

#include <sys/mman.h>

#include <mutex>
#include <vector>

#include "common/base/error.h"
#include "common/base/units.h"

namespace ckpt::base {

Buffer map_buffer(std::size_t size_bytes) {
    if (size_bytes == 0) return {};
    void* memory = ::mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) fail_errno("allocate", format_size(size_bytes));
    // The first MiB keeps small pages, so that a buffer which holds little does not cost a whole huge page.
    if (size_bytes > 4 * MiB) ::madvise(static_cast<std::byte*>(memory) + MiB, size_bytes - MiB, MADV_HUGEPAGE);
    return {{static_cast<std::byte*>(memory), [size_bytes](std::byte* start) { ::munmap(start, size_bytes); }},
            size_bytes};
}

struct BufferPool::FreeList {
    std::size_t buffer_bytes;
    std::size_t most_kept;
    std::mutex mutex;
    std::vector<Buffer> free;
};

BufferPool::BufferPool(std::size_t buffer_bytes, std::size_t most_kept) : free_list_(std::make_shared<FreeList>()) {
    free_list_->buffer_bytes = buffer_bytes;
    free_list_->most_kept = most_kept;
    free_list_->free.reserve(most_kept);
}

Buffer BufferPool::take() {
    const std::lock_guard lock(free_list_->mutex);
    if (free_list_->free.empty()) free_list_->free.push_back(map_buffer(free_list_->buffer_bytes));
    const Buffer buffer = std::move(free_list_->free.back());
    free_list_->free.pop_back();
    const auto give_back = [free_list = free_list_, buffer](std::byte*) {
        const std::lock_guard lock(free_list->mutex);
        if (free_list->free.size() < free_list->most_kept) free_list->free.push_back(buffer);
    };
    return {{buffer.span().data(), give_back}, buffer.size()};
}

}  // namespace ckpt::base
