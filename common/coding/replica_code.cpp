#include "common/coding/replica_code.h"

#include <algorithm>
#include <cstring>

#include "common/coding/stripe_checks.h"

namespace ckpt::coding {
namespace {

class ReplicaCode final : public Code {
public:
    explicit ReplicaCode(const Scheme& scheme) : scheme_(scheme) {}

    std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const override {
        check_piece(scheme_, fragment, piece_bytes);
        return 0;
    }

    void encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const override {
        check_encode(*this, scheme_, stripe, pieces);
        for (const base::ByteSpan piece : pieces) {
            if (!piece.empty() && piece.data() != stripe.data()) std::memcpy(piece.data(), stripe.data(), piece.size());
        }
    }

    void decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const override {
        if (check_decode(*this, scheme_, pieces, stripe) == 0) return;
        const auto in_place = [&](base::ByteView piece) { return !piece.empty() && piece.data() == stripe.data(); };
        if (std::ranges::any_of(pieces, in_place)) return;
        const auto copy = std::ranges::find_if(pieces, [](base::ByteView piece) { return !piece.empty(); });
        std::memcpy(stripe.data(), copy->data(), stripe.size());
    }

private:
    Scheme scheme_;
};

}  // namespace

std::unique_ptr<Code> make_replica_code(const Scheme& scheme) {
    return std::make_unique<ReplicaCode>(scheme);
}

}  // namespace ckpt::coding
