#include "common/segment/rebuild.h"

#include "common/base/digest.h"
#include "common/coding/batch/coder.h"
#include "common/segment/stripe_fetcher.h"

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
    const auto emit = [&](base::ByteView bytes, const base::Digest& digest, std::uint64_t fetched_bytes) {
        digests.push_back(digest);
        if (digests.size() == layout.stripes() && base::digest_of_list(digests) != segment.fragment_digests[fragment]) {
            base::fail(base::Code::damaged, "the rebuilt fragment differs from the one that was stored");
        }
        take({static_cast<std::uint32_t>(digests.size() - 1), bytes, digest, fetched_bytes});
    };

    while (!fetcher.location(segment.stores[fragment]).busy && digests.size() < layout.stripes()) {
        const auto piece = fetch_now(fetcher, segment, fragment, digests.size());
        if (!piece.ok()) break;
        const base::ByteView bytes = piece.value().view;
        emit(bytes, base::digest_of(bytes), bytes.size());
    }

    std::vector<StripeRef> plan;
    for (auto stripe = static_cast<std::uint32_t>(digests.size()); stripe < layout.stripes(); ++stripe) {
        plan.push_back({&segment, stripe});
    }
    // The caller holds a repair to its rate only as the pieces come, so few may be fetched ahead.
    const std::uint64_t piece_bytes = layout.piece_bytes(0);
    StripeFetcher others(fetcher, std::move(plan), TransferSchedule({.block_bytes = piece_bytes}),
                         6 * piece_bytes * scheme.data);
    coding::Coder coder;
    while (!others.has_ended()) {
        const FetchedStripes fetched = others.next();
        const base::Buffer block(layout.block_bytes(fetched.stripes));
        std::vector<coding::Rebuilding> batch;
        for (std::uint32_t stripe = fetched.stripes.first; stripe < fetched.stripes.end(); ++stripe) {
            batch.push_back({fetched.pieces_of(stripe), std::vector<base::ByteSpan>(scheme.fragments())});
            batch.back().wanted[fragment] = layout.piece_in(block.span(), fetched.stripes, stripe);
        }
        const coding::BatchDigests made = coder.rebuild_and_hash(*fetched.code, batch);
        for (std::size_t i = 0; i < batch.size(); ++i) {
            const base::ByteView piece = batch[i].wanted[fragment];
            emit(piece, made[i][fragment], piece.size() * scheme.data);
        }
    }
}

}  // namespace ckpt::segment
