#include "common/coding/matrix_code.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "common/coding/plan_cache.h"
#include "common/coding/stripe_checks.h"

namespace ckpt::coding {
namespace {

// The largest transform, ISA-L's for ida:128+127, takes 512 KiB; one for ida:8+2 takes 512 bytes.
constexpr std::size_t cached_encoders = 4;
constexpr std::size_t cached_decoders = 16;

// Long pieces are worked through in slices, so that what a copy or a pass has read is still in cache for the next.
constexpr std::size_t slice_bytes = 64 * base::KiB;

// One call's work on a stripe.
struct Work {
    struct Copy {
        const std::byte* from;
        std::byte* to;
    };

    std::vector<Copy> copies;
    std::vector<const std::byte*> inputs;
    std::vector<std::byte*> outputs;
    std::shared_ptr<const Transform> transform;  // null when there are no outputs

    explicit Work(const Scheme& scheme) {
        inputs.reserve(scheme.data);
        outputs.reserve(scheme.parity);
    }

    void copy_unless_in_place(const std::byte* from, std::byte* to) {
        if (from != to) copies.push_back({from, to});
    }

    void run(std::size_t piece_bytes) const {
        for (std::size_t offset = 0; offset < piece_bytes; offset += slice_bytes) {
            const std::size_t size = std::min(slice_bytes, piece_bytes - offset);
            if (transform) transform->apply(inputs, outputs, offset, size);
            for (const Copy& copy : copies) std::memcpy(copy.to + offset, copy.from + offset, size);
        }
    }
};

std::vector<unsigned> members(const FragmentSet& fragments, unsigned below) {
    std::vector<unsigned> list;
    for (unsigned fragment = 0; fragment < below; ++fragment) {
        if (fragments[fragment]) list.push_back(fragment);
    }
    return list;
}

class MatrixCode final : public Code {
public:
    MatrixCode(const Scheme& scheme, const Kernel& kernel) : scheme_(scheme), kernel_(kernel) {}

    std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const override {
        check_piece(scheme_, fragment, piece_bytes);
        if (fragment >= scheme_.data) return std::nullopt;
        return fragment * piece_bytes;
    }

    void encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const override {
        const std::size_t piece_bytes = check_encode(*this, scheme_, stripe, pieces);
        Work work(scheme_);
        for (unsigned fragment = 0; fragment < scheme_.data; ++fragment) {
            const std::byte* place = stripe.data() + fragment * piece_bytes;
            work.inputs.push_back(place);
            if (!pieces[fragment].empty()) work.copy_unless_in_place(place, pieces[fragment].data());
        }
        FragmentSet wanted;
        for (unsigned fragment = scheme_.data; fragment < scheme_.fragments(); ++fragment) {
            if (pieces[fragment].empty()) continue;
            wanted.set(fragment);
            work.outputs.push_back(pieces[fragment].data());
        }
        if (!work.outputs.empty()) work.transform = encoder_of(wanted);
        work.run(piece_bytes);
    }

    void decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const override {
        const std::size_t piece_bytes = check_decode(*this, scheme_, pieces, stripe);
        if (piece_bytes == 0) return;
        Work work(scheme_);
        FragmentSet sources;
        for (unsigned fragment = 0; work.inputs.size() < scheme_.data; ++fragment) {
            if (pieces[fragment].empty()) continue;
            sources.set(fragment);
            work.inputs.push_back(pieces[fragment].data());
        }
        for (unsigned fragment = 0; fragment < scheme_.data; ++fragment) {
            std::byte* place = stripe.data() + fragment * piece_bytes;
            if (sources[fragment]) {
                work.copy_unless_in_place(pieces[fragment].data(), place);
            } else {
                work.outputs.push_back(place);
            }
        }
        if (!work.outputs.empty()) work.transform = decoder_from(sources);
        work.run(piece_bytes);
    }

private:
    std::shared_ptr<const Transform> encoder_of(const FragmentSet& wanted) const {
        return encoders_.get(wanted, [&] {
            return kernel_.prepare(encoding_matrix(scheme_.data, members(wanted, scheme_.fragments())));
        });
    }

    std::shared_ptr<const Transform> decoder_from(const FragmentSet& sources) const {
        return decoders_.get(sources, [&] {
            const std::vector<unsigned> lost = members(~sources, scheme_.data);
            return kernel_.prepare(decoding_matrix(members(sources, scheme_.fragments()), lost));
        });
    }

    Scheme scheme_;
    Kernel kernel_;
    mutable PlanCache<Transform> encoders_{cached_encoders};
    mutable PlanCache<Transform> decoders_{cached_decoders};
};

}  // namespace

std::unique_ptr<Code> make_matrix_code(const Scheme& scheme, const Kernel& kernel) {
    return std::make_unique<MatrixCode>(scheme, kernel);
}

}  // namespace ckpt::coding
