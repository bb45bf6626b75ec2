// What a kernel does: multiply pieces by a matrix. Encoding and decoding differ only in the matrix.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "common/coding/matrix.h"

namespace ckpt::coding {

using Inputs = std::span<const std::byte* const>;
using Outputs = std::span<std::byte* const>;

// With more inputs than this, what is fetched ahead of them no longer stays in the first-level cache.
constexpr std::size_t many_inputs = 32;

// A matrix in the form that one kernel wants. It never changes, so threads may share it.
class Transform {
public:
    virtual ~Transform() = default;

    // Sets bytes [offset, offset + size) of each output, one for each row, from the same bytes of the inputs, one
    // for each column. `size` is a multiple of piece_unit_bytes and below 2 GiB. Addresses need no alignment, but
    // no output may overlap an input or another output.
    virtual void apply(Inputs inputs, Outputs outputs, std::size_t offset, std::size_t size) const = 0;
};

// The matrix has from 1 to max_fragments rows, and as many columns. Reach these through kernel.h, which knows what
// the CPU can run.
std::unique_ptr<Transform> make_jerasure_transform(const Matrix& matrix);
std::unique_ptr<Transform> make_isal_transform(const Matrix& matrix);
#if defined(__x86_64__)
std::unique_ptr<Transform> make_gfni_avx2_transform(const Matrix& matrix);
std::unique_ptr<Transform> make_gfni_avx512_transform(const Matrix& matrix);
#endif

}  // namespace ckpt::coding
