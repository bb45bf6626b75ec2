#include "federation/records/parcels.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/coding/code.h"
#include "common/segment/layout.h"

namespace ckpt::federation {
namespace {

void record_or_verify_digest(base::Digest& recorded, base::ByteView bytes, const schemas::RemoteSegment& segment) {
    const base::Digest digest = base::digest_of(bytes);
    if (!recorded.empty() && recorded != digest)
        base::fail(base::Code::damaged, "segment {} does not match its recorded digest", segment.id.hex());
    recorded = digest;
}

}  // namespace

base::SharedBytes make_parcel(schemas::RemoteSegment& segment, base::ByteView content,
                              const std::vector<std::uint16_t>& fragments) {
    const segment::Layout layout(segment.shape);
    const coding::Scheme& scheme = layout.scheme();
    record_or_verify_digest(segment.digest, content, segment);
    const auto code = coding::make_code(scheme);
    const base::Buffer parcel(fragments.size() * layout.fragment_bytes());
    const auto fragment_at = [&](std::size_t i) {
        return parcel.span().subspan(i * layout.fragment_bytes(), layout.fragment_bytes());
    };
    std::vector<std::byte> padded;
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) {
        base::ByteView bytes = content.subspan(layout.stripe_offset(stripe), layout.payload_bytes(stripe));
        if (const std::size_t whole = layout.piece_bytes(stripe) * scheme.data; bytes.size() < whole) {
            padded.assign(bytes.begin(), bytes.end());
            padded.resize(whole);
            bytes = padded;
        }
        std::vector<base::ByteSpan> pieces(scheme.fragments());
        for (std::size_t i = 0; i < fragments.size(); ++i)
            pieces.at(fragments[i]) = fragment_at(i).subspan(layout.piece_offset(stripe), layout.piece_bytes(stripe));
        code->encode(bytes, pieces);
    }
    segment.fragment_digests.resize(scheme.fragments());
    for (std::size_t i = 0; i < fragments.size(); ++i)
        record_or_verify_digest(segment.fragment_digests[fragments[i]], fragment_at(i), segment);
    return parcel.share();
}

base::SharedBytes decode_segment(const schemas::RemoteSegment& segment,
                                 const std::map<std::uint16_t, base::Buffer>& fragments) {
    const segment::Layout layout(segment.shape);
    const coding::Scheme& scheme = layout.scheme();
    const auto code = coding::make_code(scheme);
    const base::Buffer padded(layout.fragment_bytes() * scheme.data);
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) {
        std::vector<base::ByteView> pieces(scheme.fragments());
        for (const auto& [index, bytes] : fragments)
            pieces.at(index) = bytes.span().subspan(layout.piece_offset(stripe), layout.piece_bytes(stripe));
        code->decode(pieces,
                     padded.span().subspan(layout.stripe_offset(stripe), layout.piece_bytes(stripe) * scheme.data));
    }
    base::SharedBytes content = padded.share().slice(0, segment.shape.size_bytes);
    if (base::digest_of(content.view) != segment.digest)
        base::fail(base::Code::damaged, "segment {} does not match its recorded digest", segment.id.hex());
    return content;
}

}  // namespace ckpt::federation
