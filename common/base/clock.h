// Time. Every deadline uses the monotonic clock; the wall clock only labels things for people.
#pragma once

#include <chrono>
#include <cstdint>

namespace ckpt::base {

using Time = std::chrono::steady_clock::time_point;
using Duration = std::chrono::steady_clock::duration;

inline Time now() {
    return std::chrono::steady_clock::now();
}

inline std::int64_t to_ms(Duration duration) {
    return std::chrono::duration_cast<std::chrono::milliseconds>(duration).count();
}

inline double to_seconds(Duration duration) {
    return std::chrono::duration<double>(duration).count();
}

inline std::int64_t unix_ms() {
    return to_ms(std::chrono::system_clock::now().time_since_epoch());
}

}  // namespace ckpt::base
