#include "common/net/mesh/mesh_channel.h"

#include <algorithm>
#include <array>
#include <limits>

#include "common/base/byte_parts.h"

namespace ckpt::net {
namespace {

constexpr std::uint64_t dismissal = std::numeric_limits<std::uint64_t>::max();

}  // namespace

void Channel::send_size(std::uint64_t size) {
    unsent_.push_back(base::view_of_value(unsent_sizes_.emplace_back(size)));
}

void Channel::send(std::span<const base::ByteView> parts) {
    send_size(base::total_bytes(parts));
    for (const base::ByteView part : parts) {
        if (!part.empty()) unsent_.push_back(part);
    }
}

void Channel::dismiss() {
    if (!std::exchange(is_dismissed_, true)) send_size(dismissal);
}

void Channel::write() {
    auto next = unsent_.begin();
    while (next != unsent_.end()) {
        std::size_t taken = link_->write({next, unsent_.end()});
        if (taken == 0) break;
        for (; next != unsent_.end() && next->size() <= taken; ++next) taken -= next->size();
        if (taken > 0) *next = next->subspan(taken);
    }
    unsent_.erase(unsent_.begin(), next);
    if (unsent_.empty()) unsent_sizes_.clear();
}

// Leaves in `room` what is still to be filled.
bool Channel::fill(base::ByteSpan& room) {
    while (!room.empty()) {
        const std::size_t filled = link_->read(room);
        if (filled == 0) {
            has_ended_ = link_->has_ended();
            return false;
        }
        room = room.subspan(filled);
    }
    return true;
}

bool Channel::skip() {
    while (unwanted_bytes_ > 0) {
        std::array<std::byte, 16 * base::KiB> bin;
        const std::size_t size = std::min<std::uint64_t>(bin.size(), unwanted_bytes_);
        base::ByteSpan room(bin.data(), size);
        const bool is_full = fill(room);
        unwanted_bytes_ -= size - room.size();
        if (!is_full) return false;
    }
    return true;
}

void Channel::read() {
    while (wants_to_read()) {
        if (!size_room_.empty()) {
            if (!fill(size_room_)) return;
            has_dismissed_us_ = size_ == dismissal;
            if (has_dismissed_us_) return;
            if (expected_.empty()) {
                unwanted_bytes_ = size_;
            } else {
                room_ = expected_.front()(size_);
            }
        }
        if (!fill(room_) || !skip()) return;
        if (!expected_.empty()) expected_.pop_front();
        size_room_ = std::as_writable_bytes(std::span(&size_, 1));
    }
}

bool Channel::take_early_dismissal() {
    if (!has_dismissed_us_ || expected_.empty()) return false;
    expected_.clear();
    return true;
}

}  // namespace ckpt::net
