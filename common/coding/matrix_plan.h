// The products that give some pieces of a matrix code from others. Encoding, decoding and rebuilding are cases of it.
#pragma once

#include <memory>
#include <vector>

#include "common/base/buffer_pool.h"
#include "common/coding/kernel.h"
#include "common/coding/plan_cache.h"
#include "common/coding/work.h"

namespace ckpt::coding {

// Lost data comes first, and then parity from the data. It never changes, so threads may share it. Keep it in a
// shared_ptr: the work that it adds to holds on to it.
class MatrixPlan : public std::enable_shared_from_this<MatrixPlan> {
public:
    // The key gives `scheme.data` fragments, among them all data that is not lost, and wants some of the others.
    MatrixPlan(const Scheme& scheme, const Kernel& kernel, const PlanKey& key);

    // Both lists have an address for each fragment, or null.
    void add_to(Work& work, Inputs given, Outputs wanted) const;

private:
    // Pieces go by their fragments' numbers. Higher numbers are partial sums.
    struct Product {
        Phase phase;
        std::vector<unsigned> inputs{};
        std::vector<unsigned> outputs{};
        std::unique_ptr<Transform> transform{};
    };

    void add_product(Phase phase, std::span<const unsigned> inputs, const std::vector<unsigned>& outputs,
                     const Matrix& matrix);
    void add_lost_data(const std::vector<unsigned>& outputs);
    void add_parity(const std::vector<unsigned>& outputs);
    void add_parity_in_two_parts(unsigned fragment);
    base::Buffer scratch_for(std::size_t piece_bytes) const;

    Scheme scheme_;
    Kernel kernel_;
    Split split_;
    std::vector<unsigned> sources_;
    std::vector<unsigned> lost_data_;
    unsigned piece_count_;
    std::vector<Product> products_;
    mutable base::BufferPool scratch_;
};

}  // namespace ckpt::coding
