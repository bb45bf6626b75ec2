// The order and the size of a client's transfers, after Isaila et al. Each client decides them for itself.
#pragma once

#include <cstdint>
#include <random>
#include <string_view>
#include <vector>

#include "common/segment/layout.h"

namespace ckpt::segment {

// In which order the nodes get their turns: by fragment, by chance, or starting with fragment `rank`.
enum class Order { first, random, hash };

struct TransferPolicy {
    Order order = Order::hash;
    std::uint64_t block_bytes = 0;  // 0 follows the speed of the nodes
};

// Both throw Code::invalid. The second takes "auto" too.
Order parse_order(std::string_view text);
std::uint64_t parse_block_size(std::string_view text);

class TransferSchedule {
public:
    explicit TransferSchedule(TransferPolicy policy = {}, unsigned rank = 0)
        : policy_(policy), rank_(rank), chance_(std::random_device()()) {}

    // Every fragment once, for one round of blocks.
    std::vector<unsigned> next_round(unsigned fragments);

    // `node_bytes_per_second` is what a typical node has managed so far, or 0.
    std::uint32_t pieces_per_block(const Layout& layout, double node_bytes_per_second) const;

    // How much may be under way to or from all nodes together.
    static std::uint64_t window_bytes(std::uint64_t block_bytes);

private:
    TransferPolicy policy_;
    unsigned rank_;
    std::minstd_rand chance_;
};

// Call this before moving so many bytes. Throws Code::exhausted if `ulimit -v` leaves too little room for the messages
// that will be under way, since ZeroMQ's threads abort the process when they run out of memory.
void require_memory_to_transfer(std::uint64_t size_bytes);

}  // namespace ckpt::segment
