// Memory for a superstep's traffic. It is used again and again, because touching fresh pages costs more than the
// copies into them.
#pragma once

#include <initializer_list>
#include <memory>

#include "common/base/bytes.h"

namespace ckpt::bsp {

// Hands out one buffer after another, and starts from the beginning whenever all have been dropped. What does not
// fit comes from the system and goes back to it, so one large superstep leaves at most `kept_bytes` behind.
class Arena {
public:
    explicit Arena(std::size_t kept_bytes = 32 * base::MiB) : kept_bytes_(kept_bytes) {}

    base::Buffer take(std::size_t size_bytes);

private:
    std::size_t kept_bytes_;
    std::shared_ptr<const base::Buffer> kept_;
    std::size_t used_bytes_ = 0;
};

// A buffer that can be appended to.
class ArenaBytes {
public:
    void append(Arena& arena, std::initializer_list<base::ByteView> parts);
    // Hands the bytes over, and leaves the buffer empty.
    base::SharedBytes hand_over();

private:
    base::Buffer room_;
    std::size_t size_ = 0;
};

}  // namespace ckpt::bsp
