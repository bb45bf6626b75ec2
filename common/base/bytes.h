// Views and owners of raw bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace ckpt::base {

using ByteView = std::span<const std::byte>;
using ByteSpan = std::span<std::byte>;

constexpr std::uint64_t KiB = 1024;
constexpr std::uint64_t MiB = 1024 * KiB;
constexpr std::uint64_t GiB = 1024 * MiB;

inline ByteView bytes_of(std::string_view text) {
    return std::as_bytes(std::span(text.data(), text.size()));
}

template <typename T>
ByteView view_of_value(const T& value) {
    return std::as_bytes(std::span(&value, 1));
}

inline std::string_view text_of(ByteView bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t unit) {
    return value / unit + (value % unit != 0 ? 1 : 0);
}

// Read-only bytes that keep their owner alive, so that they can be handed to the network without a copy.
// The last reference may be dropped on any thread.
struct SharedBytes {
    std::shared_ptr<const void> owner{};
    ByteView view{};

    SharedBytes slice(std::size_t offset, std::size_t size) const { return {owner, view.subspan(offset, size)}; }
};

// Writable bytes, not initialised. Copies refer to the same memory.
class Buffer {
public:
    Buffer() = default;
    explicit Buffer(std::size_t size) : memory_(new std::byte[size]), size_(size) {}
    Buffer(std::shared_ptr<std::byte[]> memory, std::size_t size) : memory_(std::move(memory)), size_(size) {}

    ByteSpan span() const { return {memory_.get(), size_}; }
    std::size_t size() const { return size_; }
    SharedBytes share() const { return {memory_, span()}; }

private:
    std::shared_ptr<std::byte[]> memory_;
    std::size_t size_ = 0;
};

inline SharedBytes share(std::string text) {
    auto owner = std::make_shared<const std::string>(std::move(text));
    return {owner, bytes_of(*owner)};
}

}  // namespace ckpt::base
