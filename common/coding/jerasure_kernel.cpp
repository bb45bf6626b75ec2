// The portable kernel.
//
// It uses Jerasure's region arithmetic rather than jerasure_matrix_encode(), which updates unlocked global counters.
#include <galois.h>

#include <algorithm>
#include <cstring>

#include "common/coding/transform.h"

namespace ckpt::coding {
namespace {

// Jerasure aborts unless a source and its destination agree modulo 16, so all of its work is done in these.
struct alignas(16) Block {
    static constexpr std::size_t size_bytes = 4096;
    char bytes[size_bytes];
};

class JerasureTransform final : public Transform {
public:
    explicit JerasureTransform(Matrix matrix) : matrix_(std::move(matrix)) { prepare_field(); }

    void apply(Inputs inputs, Outputs outputs, std::size_t offset, std::size_t size) const override {
        const auto sums = std::make_unique_for_overwrite<Block[]>(outputs.size());
        Block source;
        for (std::size_t at = offset; at < offset + size; at += Block::size_bytes) {
            const std::size_t length = std::min(Block::size_bytes, offset + size - at);
            for (std::size_t column = 0; column < inputs.size(); ++column) {
                std::memcpy(source.bytes, inputs[column] + at, length);
                for (std::size_t row = 0; row < outputs.size(); ++row) {
                    galois_w08_region_multiply(source.bytes, matrix_.at(row, column), static_cast<int>(length),
                                               sums[row].bytes, /*add=*/column == 0 ? 0 : 1);
                }
            }
            for (std::size_t row = 0; row < outputs.size(); ++row) {
                std::memcpy(outputs[row] + at, sums[row].bytes, length);
            }
        }
    }

private:
    Matrix matrix_;
};

}  // namespace

std::unique_ptr<Transform> make_jerasure_transform(const Matrix& matrix) {
    return std::make_unique<JerasureTransform>(matrix);
}

}  // namespace ckpt::coding
