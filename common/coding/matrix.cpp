#include "common/coding/matrix.h"

#include <galois.h>
#include <jerasure.h>

#include <mutex>

#include "common/base/error.h"

namespace ckpt::coding {
namespace {

constexpr int field_bits = 8;

std::vector<int> invert(std::vector<int> square, std::size_t order) {
    prepare_field();
    std::vector<int> inverse(square.size());
    if (jerasure_invert_matrix(square.data(), inverse.data(), static_cast<int>(order), field_bits) != 0) {
        base::fail(base::Code::failed, "the decoding matrix has no inverse: the Jerasure library may be faulty");
    }
    return inverse;
}

}  // namespace

void prepare_field() {
    static std::once_flag once;
    std::call_once(once, [] {
        if (galois_init_default_field(field_bits) != 0) {
            base::fail(base::Code::failed, "cannot set up Jerasure's tables for GF(2^8)");
        }
    });
}

std::uint8_t multiply(std::uint8_t left, std::uint8_t right) {
    prepare_field();
    return galois_single_multiply(left, right, field_bits);
}

// A Cauchy matrix, 1 / (x + y), scaled so that its first row and first column are all ones. Every square part of
// it has an inverse, which is what lets any `data` fragments decode. The x count down while the y count up, so no
// coefficient depends on the scheme's widths.
std::uint8_t coefficient(unsigned parity_index, unsigned data_index) {
    constexpr unsigned first_x = 255;
    const unsigned x = first_x - parity_index;
    const unsigned y = data_index;
    return galois_single_divide(multiply(x, first_x ^ y), multiply(first_x, x ^ y), field_bits);
}

Matrix encoding_matrix(unsigned data, std::span<const unsigned> wanted) {
    Matrix matrix{wanted.size(), data};
    for (const unsigned fragment : wanted) {
        for (unsigned column = 0; column < data; ++column) matrix.cells.push_back(coefficient(fragment - data, column));
    }
    return matrix;
}

// Taking the known data out of each parity piece leaves as many equations as there are lost pieces, so only that
// small square is inverted, however wide the code.
Matrix decoding_matrix(std::span<const unsigned> sources, std::span<const unsigned> lost) {
    const std::size_t data = sources.size();
    const std::size_t known = data - lost.size();
    const Matrix equations = encoding_matrix(data, sources.subspan(known));

    std::vector<int> square;
    for (std::size_t equation = 0; equation < lost.size(); ++equation) {
        for (const unsigned fragment : lost) square.push_back(equations.at(equation, fragment));
    }
    const std::vector<int> inverse = invert(std::move(square), lost.size());

    Matrix matrix{lost.size(), data, std::vector<std::uint8_t>(lost.size() * data)};
    for (std::size_t row = 0; row < lost.size(); ++row) {
        std::uint8_t* cells = &matrix.cells[row * data];
        for (std::size_t equation = 0; equation < lost.size(); ++equation) {
            const std::uint8_t weight = inverse[row * lost.size() + equation];
            cells[known + equation] = weight;
            for (std::size_t column = 0; column < known; ++column) {
                cells[column] ^= multiply(weight, equations.at(equation, sources[column]));
            }
        }
    }
    return matrix;
}

}  // namespace ckpt::coding
