#include "common/coding/batch/coder.h"

#include <algorithm>

#include "common/base/byte_parts.h"
#include "common/coding/batch/splits.h"

namespace ckpt::coding {
namespace {

BatchDigests run(std::vector<StripeWork> stripes, ElasticPool& pool, const CoderOptions& options) {
    std::size_t bytes = 0;
    for (const StripeWork& stripe : stripes) bytes += stripe.is_empty() ? 0 : stripe.stripe_bytes();
    const unsigned threads = std::min<std::size_t>(options.threads, bytes / options.least_bytes_per_thread);
    pool.run(options.split == Split::rows ? split_by_rows(stripes) : split_by_stripes(stripes, pool.available(threads)),
             threads);

    BatchDigests digests(stripes.size());
    std::ranges::transform(stripes, digests.begin(), &StripeWork::digests);
    return digests;
}

}  // namespace

void Coder::encode(const Code& code, std::span<const Encoding> batch) {
    std::vector<StripeWork> stripes;
    for (const Encoding& each : batch) {
        stripes.emplace_back(code.plan_encode(each.stripe, each.pieces, options_.split), each.stripe.size());
    }
    run(std::move(stripes), pool_, options_);
}

BatchDigests Coder::encode_and_hash(const Code& code, std::span<const Encoding> batch) {
    std::vector<StripeWork> stripes;
    for (const Encoding& each : batch) {
        Work work = code.plan_encode(each.stripe, each.pieces, options_.split);
        std::vector<base::ByteView> pieces(each.pieces.begin(), each.pieces.end());
        for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
            const auto offset = code.plain_offset(fragment, work.piece_bytes());
            if (offset) pieces[fragment] = each.stripe.subspan(*offset, work.piece_bytes());
        }
        stripes.emplace_back(std::move(work), each.stripe.size(), pieces);
    }
    return run(std::move(stripes), pool_, options_);
}

void Coder::decode(const Code& code, std::span<const Decoding> batch) {
    std::vector<StripeWork> stripes;
    for (const Decoding& each : batch) {
        stripes.emplace_back(code.plan_decode(each.pieces, each.stripe, options_.split), each.stripe.size());
    }
    run(std::move(stripes), pool_, options_);
}

BatchDigests Coder::rebuild_and_hash(const Code& code, std::span<const Rebuilding> batch) {
    std::vector<StripeWork> stripes;
    for (const Rebuilding& each : batch) {
        stripes.emplace_back(code.plan_rebuild(each.pieces, each.wanted, options_.split),
                             base::total_bytes(each.pieces),
                             std::vector<base::ByteView>(each.wanted.begin(), each.wanted.end()));
    }
    return run(std::move(stripes), pool_, options_);
}

}  // namespace ckpt::coding
