#include "federation/host/parcel_assembler.h"

#include <algorithm>

#include "federation/records/parcels.h"

namespace ckpt::federation {

std::optional<base::SharedBytes> ParcelAssembler::add(const base::PublicKey& peer, const schemas::WriteParcel& chunk,
                                                      base::ByteView bytes, base::Time now) {
    if (chunk.size_bytes == 0 || chunk.size_bytes > max_parcel_bytes)
        base::fail(base::Code::invalid, "a parcel cannot have {} bytes", chunk.size_bytes);
    if (chunk.offset == 0) partials_[peer] = {chunk, base::Buffer(chunk.size_bytes), now};
    const auto found = partials_.find(peer);
    if (found == partials_.end() || found->second.next != chunk)
        base::fail(base::Code::invalid, "the parcel was broken off; send it again from its start");
    if (bytes.size() > chunk.size_bytes - chunk.offset) {
        partials_.erase(found);
        base::fail(base::Code::invalid, "the parcel is longer than it was said to be");
    }
    Partial& partial = found->second;
    std::ranges::copy(bytes, partial.bytes.span().subspan(chunk.offset).begin());
    partial.next.offset += bytes.size();
    partial.touched = now;
    if (partial.next.offset < chunk.size_bytes) return std::nullopt;
    return partials_.extract(found).mapped().bytes.share();
}

void ParcelAssembler::expire(base::Time now) {
    std::erase_if(partials_,
                  [&](const auto& partial) { return now - partial.second.touched > std::chrono::minutes(1); });
}

}  // namespace ckpt::federation
