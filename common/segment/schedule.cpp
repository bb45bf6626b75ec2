#include "common/segment/schedule.h"

#include <algorithm>
#include <numeric>

#include "common/base/choices.h"
#include "common/base/process_limits.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::segment {

using base::KiB;
using base::MiB;

Order parse_order(std::string_view text) {
    return static_cast<Order>(base::pick_choice(text, "an order", {"first", "random", "hash"}));
}

std::uint64_t parse_block_size(std::string_view text) {
    if (base::is_keyword(text, "auto")) return 0;
    const auto size_bytes = base::capture([&] { return base::parse_size(text); });
    if (!size_bytes.ok() || size_bytes.value() < 16 * KiB || size_bytes.value() > max_block_bytes)
        base::fail(base::Code::invalid, "{} is not a size from 16KiB to 4MiB, nor auto", base::quote(text));
    return size_bytes.value();
}

std::vector<unsigned> TransferSchedule::next_round(unsigned fragments) {
    std::vector<unsigned> round(fragments);
    std::iota(round.begin(), round.end(), 0);
    if (policy_.order == Order::random) std::ranges::shuffle(round, chance_);
    if (policy_.order == Order::hash) std::rotate(round.begin(), round.begin() + rank_ % fragments, round.end());
    return round;
}

// Large blocks save CPU time, which counts only on fast paths. On slow ones they would hold up pings, and hide for
// long which node is behind.
std::uint32_t TransferSchedule::pieces_per_block(const Layout& layout, double node_bytes_per_second) const {
    constexpr double seconds_per_block = 0.025;
    const std::uint64_t automatic = std::min<double>(node_bytes_per_second * seconds_per_block, MiB);
    const std::uint64_t block_bytes = policy_.block_bytes != 0 ? policy_.block_bytes : automatic;
    return std::max<std::uint64_t>(block_bytes / layout.piece_offset(1), 1);
}

std::uint64_t TransferSchedule::window_bytes(std::uint64_t block_bytes) {
    return std::clamp(16 * block_bytes, 8 * MiB, 16 * MiB);
}

// A message exists up to three times while it is encrypted or decrypted. However much is moved, the window and the
// read-ahead keep all that is under way below the upper bound.
void require_memory_to_transfer(std::uint64_t size_bytes) {
    base::require_address_space(std::min(4 * size_bytes, 64 * base::MiB) + 2 * base::MiB);
}

}  // namespace ckpt::segment
