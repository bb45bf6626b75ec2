// The vector kernel for ARM, and for x86 CPUs without GFNI.
#include <isa-l/erasure_code.h>

#include <array>
#include <vector>

#include "common/coding/scheme.h"
#include "common/coding/transform.h"
#include "common/coding/vector_state.h"

namespace ckpt::coding {
namespace {

constexpr std::size_t table_bytes_per_cell = 32;

// ISA-L declares nothing const, but writes only to its outputs.
unsigned char* for_isal(const void* bytes) {
    return static_cast<unsigned char*>(const_cast<void*>(bytes));
}

class IsalTransform final : public Transform {
public:
    explicit IsalTransform(const Matrix& matrix) : tables_(matrix.cells.size() * table_bytes_per_cell) {
        ec_init_tables(static_cast<int>(matrix.columns), static_cast<int>(matrix.rows), for_isal(matrix.cells.data()),
                       tables_.data());
    }

    void apply(Inputs inputs, Outputs outputs, std::size_t offset, std::size_t size) const override {
        std::array<unsigned char*, max_fragments> sources;
        std::array<unsigned char*, max_fragments> destinations;
        for (std::size_t i = 0; i < inputs.size(); ++i) sources[i] = for_isal(inputs[i] + offset);
        for (std::size_t i = 0; i < outputs.size(); ++i) destinations[i] = for_isal(outputs[i] + offset);
        ec_encode_data(static_cast<int>(size), static_cast<int>(inputs.size()), static_cast<int>(outputs.size()),
                       for_isal(tables_.data()), sources.data(), destinations.data());
        clear_upper_vector_state();
    }

private:
    std::vector<unsigned char> tables_;
};

}  // namespace

std::unique_ptr<Transform> make_isal_transform(const Matrix& matrix) {
    return std::make_unique<IsalTransform>(matrix);
}

}  // namespace ckpt::coding
