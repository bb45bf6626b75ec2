#include "common/coding/matrix_code.h"

#include <vector>

#include "common/coding/matrix_plan.h"
#include "common/coding/stripe_checks.h"

namespace ckpt::coding {
namespace {

// The largest plan, ISA-L's for ida:128+127, takes 512 KiB; one for ida:8+2 takes 512 bytes.
constexpr std::size_t cached_plans = 20;

// What one call is given and what it wants, by fragment. Null where it has no such piece.
struct Places {
    std::vector<const std::byte*> given;
    std::vector<std::byte*> wanted;
};

template <typename Byte>
std::vector<Byte*> starts_of(std::span<const std::span<Byte>> pieces) {
    std::vector<Byte*> starts(pieces.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) starts[i] = pieces[i].empty() ? nullptr : pieces[i].data();
    return starts;
}

class MatrixCode final : public Code {
public:
    MatrixCode(const Scheme& scheme, const Kernel& kernel) : scheme_(scheme), kernel_(kernel) {}

    std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const override {
        check_piece(scheme_, fragment, piece_bytes);
        if (fragment >= scheme_.data) return std::nullopt;
        return fragment * piece_bytes;
    }

    Work plan_encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces, Split split) const override {
        const std::size_t piece_bytes = check_encode(*this, scheme_, stripe, pieces);
        return plan({data_pieces_of(stripe), starts_of(pieces)}, piece_bytes, split);
    }

    Work plan_decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe, Split split) const override {
        const std::size_t piece_bytes = check_decode(*this, scheme_, pieces, stripe);
        return plan({starts_of(pieces), data_pieces_of(stripe)}, piece_bytes, split);
    }

    Work plan_rebuild(std::span<const base::ByteView> pieces, std::span<const base::ByteSpan> wanted,
                      Split split) const override {
        const std::size_t piece_bytes = check_rebuild(scheme_, pieces, wanted);
        return plan({starts_of(pieces), starts_of(wanted)}, piece_bytes, split);
    }

private:
    template <typename Byte>
    std::vector<Byte*> data_pieces_of(std::span<Byte> stripe) const {
        const std::size_t piece_bytes = stripe.size() / scheme_.data;
        std::vector<Byte*> starts(scheme_.fragments());
        for (unsigned i = 0; i < scheme_.data; ++i) starts[i] = stripe.data() + i * piece_bytes;
        return starts;
    }

    Work plan(const Places& places, std::size_t piece_bytes, Split split) const {
        Work work(piece_bytes);
        if (piece_bytes == 0) return work;
        PlanKey key{.given = {}, .wanted = {}, .split = split};
        for (unsigned fragment = 0, sources = 0; fragment < scheme_.fragments(); ++fragment) {
            key.given[fragment] = places.given[fragment] && sources++ < scheme_.data;
            key.wanted[fragment] = !places.given[fragment] && places.wanted[fragment];
        }
        if (key.wanted.any()) {
            plans_.get(key, [&] { return std::make_unique<MatrixPlan>(scheme_, kernel_, key); })
                ->add_to(work, places.given, places.wanted);
        }
        // The copies come last, when the products have already brought their sources into the cache.
        for (unsigned i = 0; i < scheme_.fragments(); ++i) {
            if (places.given[i] && places.wanted[i]) work.add_copy(places.given[i], places.wanted[i]);
        }
        return work;
    }

    Scheme scheme_;
    Kernel kernel_;
    mutable PlanCache<MatrixPlan> plans_{cached_plans};
};

}  // namespace

std::unique_ptr<Code> make_matrix_code(const Scheme& scheme, const Kernel& kernel) {
    return std::make_unique<MatrixCode>(scheme, kernel);
}

}  // namespace ckpt::coding
