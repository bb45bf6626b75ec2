// The portable kernel.
//
// It uses Jerasure's region arithmetic rather than jerasure_matrix_encode(), which updates unlocked global counters.
#include <galois.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "common/coding/transform.h"
#include "common/coding/vector_state.h"

namespace ckpt::coding {
namespace {

// Jerasure aborts unless a source and its destination agree modulo 16, so all of its work is done in these.
struct alignas(16) Block {
    static constexpr std::size_t size_bytes = 4096;
    char bytes[size_bytes];
};

// Jerasure adds a piece about twice as fast as it multiplies one, and an encoding matrix has a row of ones. A decoding
// matrix that uses that parity hides the row: it is the sum of all of its rows. Puts that sum in place of the last
// row, if it is only zeros and ones.
bool sum_rows_into_last(Matrix& matrix) {
    std::vector<std::uint8_t> sum(matrix.columns);
    for (std::size_t cell = 0; cell < matrix.cells.size(); ++cell) sum[cell % matrix.columns] ^= matrix.cells[cell];
    if (std::ranges::max(sum) > 1) return false;
    std::ranges::copy_backward(sum, matrix.cells.end());
    return true;
}

void add_product(Block& source, std::uint8_t factor, Block& sum, std::size_t length, bool is_first = false) {
    galois_w08_region_multiply(source.bytes, factor, static_cast<int>(length), sum.bytes, /*add=*/is_first ? 0 : 1);
}

class JerasureTransform final : public Transform {
public:
    explicit JerasureTransform(Matrix matrix)
        : matrix_(std::move(matrix)), last_row_is_sum_(sum_rows_into_last(matrix_)) {
        prepare_field();
    }

    void apply(Inputs inputs, Outputs outputs, std::size_t offset, std::size_t size) const override {
        clear_upper_vector_state();  // this is SSE code, and the caller may just have hashed
        const auto sums = std::make_unique_for_overwrite<Block[]>(outputs.size());
        Block source;
        for (std::size_t at = offset; at < offset + size; at += Block::size_bytes) {
            const std::size_t length = std::min(Block::size_bytes, offset + size - at);
            for (std::size_t column = 0; column < inputs.size(); ++column) {
                std::memcpy(source.bytes, inputs[column] + at, length);
                for (std::size_t row = 0; row < outputs.size(); ++row) {
                    add_product(source, matrix_.at(row, column), sums[row], length, column == 0);
                }
            }
            for (std::size_t row = 0; last_row_is_sum_ && row + 1 < outputs.size(); ++row) {
                add_product(sums[row], 1, sums[outputs.size() - 1], length);
            }
            for (std::size_t row = 0; row < outputs.size(); ++row) {
                std::memcpy(outputs[row] + at, sums[row].bytes, length);
            }
        }
    }

private:
    Matrix matrix_;
    bool last_row_is_sum_;
};

}  // namespace

std::unique_ptr<Transform> make_jerasure_transform(const Matrix& matrix) {
    return std::make_unique<JerasureTransform>(matrix);
}

}  // namespace ckpt::coding
