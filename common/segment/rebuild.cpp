#include "common/segment/rebuild.h"

#include "common/base/digest.h"
#include "common/segment/stripe_reader.h"

namespace ckpt::segment {
namespace {

base::Result<base::SharedBytes> fetch_now(const PieceFetcher& fetcher, const schemas::SegmentRecord& segment,
                                          unsigned fragment, std::uint32_t piece) {
    std::optional<base::Result<base::SharedBytes>> result;
    const auto call = fetcher.fetch(segment, fragment, {piece}, [&](const auto& fetched) { result = fetched; });
    fetcher.loop().run_until([&] { return result.has_value(); });
    return *std::move(result);
}

}  // namespace

void rebuild_fragment(const PieceFetcher& fetcher, const schemas::SegmentRecord& segment, unsigned fragment,
                      const std::function<void(const RebuiltPiece&)>& take) {
    const Layout layout = checked_layout(segment);
    const coding::Scheme& scheme = layout.scheme();
    if (fragment >= scheme.fragments()) base::fail(base::Code::invalid, "the segment has no fragment {}", fragment);

    std::vector<base::Digest> digests;
    const auto emit = [&](base::ByteView bytes, std::uint64_t fetched_bytes) {
        digests.push_back(base::digest_of(bytes));
        if (digests.size() == layout.stripes() && base::digest_of_list(digests) != segment.fragment_digests[fragment]) {
            base::fail(base::Code::damaged, "the rebuilt fragment differs from the one that was stored");
        }
        take({static_cast<std::uint32_t>(digests.size() - 1), bytes, digests.back(), fetched_bytes});
    };

    while (!fetcher.location(segment.stores[fragment]).busy && digests.size() < layout.stripes()) {
        const auto piece = fetch_now(fetcher, segment, fragment, digests.size());
        if (!piece.ok()) break;
        emit(piece.value().view, piece.value().view.size());
    }

    std::vector<StripeRef> plan;
    for (auto stripe = static_cast<std::uint32_t>(digests.size()); stripe < layout.stripes(); ++stripe) {
        plan.push_back({&segment, stripe});
    }
    StripeReader reader(fetcher, plan);
    const auto code = coding::make_code(scheme);
    std::vector<std::byte> padded;
    std::vector<std::byte> piece;
    for (const StripeRef& next : plan) {
        const base::ByteView payload = reader.next();
        piece.resize(layout.piece_bytes(next.stripe));
        padded.assign(payload.begin(), payload.end());
        padded.resize(piece.size() * scheme.data);
        std::vector<base::ByteSpan> wanted(scheme.fragments());
        wanted[fragment] = piece;
        code->encode(padded, wanted);
        emit(piece, padded.size());
    }
}

}  // namespace ckpt::segment
