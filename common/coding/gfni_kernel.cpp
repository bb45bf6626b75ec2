// The kernel for x86 CPUs with GFNI, which the ISA-L of Debian 12 predates.
//
// GFNI's multiply instruction is wired to another polynomial. But multiplying by a constant is linear over the bits
// of a byte in any field, so its affine instruction does the job, given the constant as an 8 by 8 matrix of bits.
#if defined(__x86_64__)

#include <algorithm>
#include <array>
#include <vector>

#include "common/base/bytes.h"
#include "common/coding/gfni_passes.h"

namespace ckpt::coding {
namespace {

// Byte 7 - i of the result selects the input bits that add up to output bit i.
std::uint64_t bit_matrix(std::uint8_t factor) {
    std::uint64_t bits = 0;
    for (unsigned in = 0; in < 8; ++in) {
        const std::uint64_t product = multiply(factor, 1U << in);
        for (unsigned out = 0; out < 8; ++out) bits |= (product >> out & 1U) << (8 * (7 - out) + in);
    }
    return bits;
}

const std::array<std::uint64_t, 256>& bit_matrices() {
    static const auto table = [] {
        std::array<std::uint64_t, 256> matrices{};
        for (unsigned factor = 0; factor < matrices.size(); ++factor) matrices[factor] = bit_matrix(factor);
        return matrices;
    }();
    return table;
}

class GfniTransform final : public Transform {
public:
    using Run = void (*)(const GfniPass&);

    GfniTransform(const Matrix& matrix, Run run, std::size_t max_outputs)
        : run_(run), rows_per_pass_(base::divide_up(matrix.rows, base::divide_up(matrix.rows, max_outputs))) {
        const auto& matrices = bit_matrices();
        factors_.reserve(matrix.cells.size());
        for (std::size_t first = 0; first < matrix.rows; first += rows_per_pass_) {
            const std::size_t last = std::min(first + rows_per_pass_, matrix.rows);
            for (std::size_t column = 0; column < matrix.columns; ++column) {
                for (std::size_t row = first; row < last; ++row) factors_.push_back(matrices[matrix.at(row, column)]);
            }
        }
    }

    void apply(Inputs inputs, Outputs outputs, std::size_t offset, std::size_t size) const override {
        for (std::size_t first = 0; first < outputs.size(); first += rows_per_pass_) {
            const std::size_t rows = std::min(rows_per_pass_, outputs.size() - first);
            run_({&factors_[first * inputs.size()], inputs, outputs.subspan(first, rows), offset, offset + size});
        }
    }

private:
    Run run_;
    std::size_t rows_per_pass_;
    std::vector<std::uint64_t> factors_;  // in the order that the passes read them
};

}  // namespace

std::unique_ptr<Transform> make_gfni_avx2_transform(const Matrix& matrix) {
    return std::make_unique<GfniTransform>(matrix, run_gfni_avx2, gfni_avx2_max_outputs);
}

std::unique_ptr<Transform> make_gfni_avx512_transform(const Matrix& matrix) {
    return std::make_unique<GfniTransform>(matrix, run_gfni_avx512, gfni_avx512_max_outputs);
}

}  // namespace ckpt::coding

#endif
