// The messages that arrived at the last bsp_sync. It does no I/O.
#pragma once

#include <cstdint>
#include <vector>

#include "common/base/bytes.h"

namespace ckpt::bsp {

class MessageQueue {
public:
    // Both are aligned for any type, and stay valid after pop(), until the next push() or reset().
    struct Message {
        base::ByteView tag;
        base::ByteView payload;
    };

    // Empties the queue. The messages that are pushed next have tags of this size.
    void reset(std::uint64_t tag_bytes);
    void push(const Message& message);

    // These count and index only the messages that are unread.
    std::size_t size() const { return entries_.size() - read_; }
    std::uint64_t payload_bytes() const { return payload_bytes_; }
    Message at(std::size_t index) const;
    Message pop();

    std::uint64_t tag_bytes() const { return tag_bytes_; }

private:
    struct Entry {
        std::size_t tag_offset;
        std::size_t payload_offset;
        std::size_t payload_bytes;
    };

    std::size_t store(base::ByteView bytes);

    std::vector<std::byte> storage_;
    std::vector<Entry> entries_;
    std::size_t read_ = 0;
    std::uint64_t tag_bytes_ = 0;
    std::uint64_t payload_bytes_ = 0;
};

}  // namespace ckpt::bsp
