// Arithmetic in GF(2^8) with polynomial 0x11d, and the matrices that encode and decode.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace ckpt::coding {

struct Matrix {
    std::size_t rows = 0;
    std::size_t columns = 0;
    std::vector<std::uint8_t> cells{};  // row by row

    std::uint8_t at(std::size_t row, std::size_t column) const { return cells[row * columns + column]; }
};

// Sets up Jerasure's tables, once. Jerasure would do so lazily, with no lock, and abort if it failed.
void prepare_field();

std::uint8_t multiply(std::uint8_t left, std::uint8_t right);

// The weight of one data piece in one parity piece, both counted from 0, with a sum below 254.
// This is a stored format, defined in docs/internals/coding.md: it must never change.
std::uint8_t coefficient(unsigned parity_index, unsigned data_index);

// Gives the `wanted` parity fragments from all `data` data fragments. Fragments are numbered data first.
Matrix encoding_matrix(unsigned data, std::span<const unsigned> wanted);

// Gives the `lost` data fragments from the `sources`: all other data fragments, then one parity fragment for each
// that is lost.
Matrix decoding_matrix(std::span<const unsigned> sources, std::span<const unsigned> lost);

}  // namespace ckpt::coding
