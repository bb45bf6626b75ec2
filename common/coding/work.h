// One stripe's coding, checked and planned, in a form that can be cut up among threads.
#pragma once

#include <functional>
#include <vector>

#include "common/base/bytes.h"

namespace ckpt::coding {

// Steps of one phase do not depend on each other. Those of the second may read what the first has written.
enum class Phase { first, second };

// A piece is one cell, or for an array code one for each row. Each byte of a cell depends only on the same byte of
// others, so ranges of bytes can be worked on apart. Offsets and sizes are multiples of piece_unit_bytes.
// It points into the caller's buffers, which must outlive it.
class Work {
public:
    // Sets bytes [offset, offset + size) of some cells.
    using Action = std::function<void(std::size_t offset, std::size_t size)>;

    struct Step {
        Phase phase;
        Action action;
    };

    explicit Work(std::size_t piece_bytes, unsigned cells_per_piece = 1)
        : piece_bytes_(piece_bytes), cell_bytes_(piece_bytes / cells_per_piece) {}

    // Add a step after those whose outputs it reads.
    void add(Phase phase, Action action) { steps_.push_back({phase, std::move(action)}); }
    // Adds a copy to the first phase, unless the cells are in place already.
    void add_copy(const std::byte* from, std::byte* to, unsigned cells = 1);
    // Keeps scratch memory alive for intermediate cells, which only other steps read, and returns its start.
    std::byte* keep(base::Buffer scratch) { return scratch_.emplace_back(std::move(scratch)).span().data(); }

    std::size_t piece_bytes() const { return piece_bytes_; }
    std::size_t cell_bytes() const { return cell_bytes_; }
    const std::vector<Step>& steps() const { return steps_; }

    // Runs every step on the calling thread.
    void run() const { run(0, cell_bytes_); }
    void run(std::size_t offset, std::size_t size) const;

private:
    std::size_t piece_bytes_;
    std::size_t cell_bytes_;
    std::vector<Step> steps_;
    std::vector<base::Buffer> scratch_;
};

}  // namespace ckpt::coding
