#include "common/coding/replica_code.h"

#include <algorithm>

#include "common/coding/stripe_checks.h"
#include "common/coding/work.h"

namespace ckpt::coding {
namespace {

Work copies_of(base::ByteView source, std::span<const base::ByteSpan> copies) {
    Work work(source.size());
    for (const base::ByteSpan copy : copies) {
        if (!copy.empty()) work.add_copy(source.data(), copy.data());
    }
    return work;
}

// A piece that is already where a copy is wanted saves making that copy.
base::ByteView source_for(std::span<const base::ByteSpan> copies, std::span<const base::ByteView> pieces) {
    for (const base::ByteView piece : pieces) {
        if (!piece.empty() && std::ranges::count(copies, piece.data(), &base::ByteSpan::data) > 0) return piece;
    }
    return *std::ranges::find_if_not(pieces, &base::ByteView::empty);
}

class ReplicaCode final : public Code {
public:
    explicit ReplicaCode(const Scheme& scheme) : scheme_(scheme) {}

    std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const override {
        check_piece(scheme_, fragment, piece_bytes);
        return 0;
    }

    Work plan_encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces, Split /*split*/) const override {
        check_encode(*this, scheme_, stripe, pieces);
        return copies_of(stripe, pieces);
    }

    Work plan_decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe, Split /*split*/) const override {
        if (check_decode(*this, scheme_, pieces, stripe) == 0) return Work(0);
        return copies_of(source_for({&stripe, 1}, pieces), {&stripe, 1});
    }

    Work plan_rebuild(std::span<const base::ByteView> pieces, std::span<const base::ByteSpan> wanted,
                      Split /*split*/) const override {
        if (check_rebuild(scheme_, pieces, wanted) == 0) return Work(0);
        return copies_of(source_for(wanted, pieces), wanted);
    }

private:
    Scheme scheme_;
};

}  // namespace

std::unique_ptr<Code> make_replica_code(const Scheme& scheme) {
    return std::make_unique<ReplicaCode>(scheme);
}

}  // namespace ckpt::coding
