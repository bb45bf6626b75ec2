#include "federation/host/parcel_assembler.h"

#include <algorithm>

#include "federation/records/parcels.h"

namespace ckpt::federation {

std::optional<base::SharedBytes> Drafts::add(const base::PublicKey& peer, const schemas::WriteParcel& stretch,
                                             base::ByteView bytes, base::Time now) {
    if (stretch.size_bytes == 0 || stretch.size_bytes > max_parcel_bytes)
        base::fail(base::Code::invalid, "a parcel cannot have {} bytes", stretch.size_bytes);
    if (stretch.offset == 0) drafts_[peer] = {stretch, base::Buffer(stretch.size_bytes), now};
    const auto found = drafts_.find(peer);
    if (found == drafts_.end() || found->second.next != stretch)
        base::fail(base::Code::invalid, "the parcel was broken off; send it again from its start");
    if (bytes.size() > stretch.size_bytes - stretch.offset) {
        drafts_.erase(found);
        base::fail(base::Code::invalid, "the parcel is longer than it was said to be");
    }
    Draft& draft = found->second;
    std::ranges::copy(bytes, draft.bytes.span().subspan(stretch.offset).begin());
    draft.next.offset += bytes.size();
    draft.touched = now;
    if (draft.next.offset < stretch.size_bytes) return std::nullopt;
    return drafts_.extract(found).mapped().bytes.share();
}

void Drafts::expire(base::Time now) {
    std::erase_if(drafts_, [&](const auto& draft) { return now - draft.second.touched > std::chrono::minutes(1); });
}

}  // namespace ckpt::federation
