// Large buffers that are used again, because touching fresh pages costs several times more than copying into them.
#pragma once

#include <memory>

#include "common/base/bytes.h"

namespace ckpt::base {

// Maps the memory straight from the kernel, in huge pages where it has them. Pages that are never touched cost nothing.
Buffer map_buffer(std::size_t size_bytes);

// A buffer returns to the pool when its last reference is dropped, on whichever thread that is.
class BufferPool {
public:
    BufferPool(std::size_t buffer_bytes, std::size_t most_kept);

    Buffer take();

private:
    struct FreeList;
    std::shared_ptr<FreeList> free_list_;
};

}  // namespace ckpt::base
