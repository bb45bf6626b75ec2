#include "libckpt/bsp/message_queue.h"

namespace ckpt::bsp {

constexpr std::size_t alignment = alignof(std::max_align_t);
static_assert(__STDCPP_DEFAULT_NEW_ALIGNMENT__ >= alignment);

void MessageQueue::reset(std::uint64_t tag_bytes) {
    storage_.clear();
    storage_.reserve(alignment);  // so that even an empty message has an address
    entries_.clear();
    read_ = 0;
    tag_bytes_ = tag_bytes;
    payload_bytes_ = 0;
}

std::size_t MessageQueue::store(base::ByteView bytes) {
    const std::size_t offset = base::divide_up(storage_.size(), alignment) * alignment;
    storage_.resize(offset);
    storage_.insert(storage_.end(), bytes.begin(), bytes.end());
    return offset;
}

void MessageQueue::push(const Message& message) {
    entries_.push_back({store(message.tag), store(message.payload), message.payload.size()});
    payload_bytes_ += message.payload.size();
}

MessageQueue::Message MessageQueue::at(std::size_t index) const {
    const Entry& entry = entries_.at(read_ + index);
    const base::ByteView storage = storage_;
    return {storage.subspan(entry.tag_offset, tag_bytes_), storage.subspan(entry.payload_offset, entry.payload_bytes)};
}

MessageQueue::Message MessageQueue::pop() {
    const Message message = at(0);
    ++read_;
    payload_bytes_ -= message.payload.size();
    return message;
}

}  // namespace ckpt::bsp
