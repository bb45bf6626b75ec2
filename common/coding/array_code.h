// Array codes: cells in columns, tied together by XOR equations, so that whole columns can be lost.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ckpt::coding {

// Cells are numbered column * rows + row. In each column the data cells come first, then its parity cells.
struct ArrayLayout {
    unsigned columns = 0;
    unsigned rows = 0;
    std::vector<unsigned> data_rows{};               // by column
    std::vector<std::vector<unsigned>> equations{};  // cells whose XOR is zero
};

// The layouts are stored formats, defined in docs/internals/coding.md: they must never change.
// Both survive any two columns.

// The data columns, then row parity, then diagonal parity. Any width from 1, by shortening.
ArrayLayout rdp_layout(unsigned data_columns);
unsigned rdp_rows(unsigned data_columns);

// Column c ends in the parity cell of equation c, except that the last of an odd number of columns is all data.
// Throws Code::invalid naming the nearest width that works.
ArrayLayout bcode_layout(unsigned columns);
bool has_bcode(unsigned columns);
unsigned nearest_bcode(unsigned columns);
constexpr unsigned bcode_rows(unsigned columns) {
    return columns / 2;
}

// The XORs that fill some cells from the others. It never changes, so threads may share it.
// A layout, column or cell that makes no sense throws Code::invalid.
class XorPlan {
public:
    // Fills every parity cell from the data cells.
    static XorPlan encoding(const ArrayLayout& layout);

    // Fills every cell of those columns by chained decoding: an equation that lacks one cell gives it, as its
    // syndrome plus the cells recovered before. Throws Code::unavailable if the chains do not reach every cell.
    static XorPlan recovery(const ArrayLayout& layout, std::span<const unsigned> lost_columns);

    // Fills the `wanted` ones among the `unknown` cells, and those on the chains that lead to them. Throws as
    // recovery() does.
    static XorPlan solving(const ArrayLayout& layout, std::span<const unsigned> unknown,
                           std::span<const unsigned> wanted);

    // The cells that run() writes.
    std::vector<unsigned> filled_cells() const;

    // `cells` has an address for every cell of the layout; one that the plan neither reads nor fills may be null.
    // Writes only the cells it fills, whose old contents do not matter and which may overlap no other cell.
    // `cell_bytes` is a multiple of 64. Addresses need no alignment.
    void run(std::span<std::byte* const> cells, std::size_t cell_bytes) const { run(cells, 0, cell_bytes); }

    // The same for bytes [offset, offset + size) of each cell alone.
    void run(std::span<std::byte* const> cells, std::size_t offset, std::size_t size) const;

private:
    struct Step {
        unsigned target;
        std::vector<unsigned> sources;
    };

    std::size_t cell_count_ = 0;
    std::vector<Step> steps_;
};

}  // namespace ckpt::coding
