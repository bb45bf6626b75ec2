// The parcels that peers are sending, put together in memory. It does no I/O.
#pragma once

#include <map>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/clock.h"
#include "schemas/federation.h"

namespace ckpt::federation {

// Each peer has at most one parcel under way, so none can crowd the others out.
class ParcelAssembler {
public:
    // A chunk at offset 0 starts a parcel, in place of any that the peer had begun. Returns the parcel after its last
    // chunk. Throws Code::invalid for one that does not follow the one before.
    std::optional<base::SharedBytes> add(const base::PublicKey& peer, const schemas::WriteParcel& chunk,
                                         base::ByteView bytes, base::Time now);
    void erase(const base::PublicKey& peer) { partials_.erase(peer); }
    // Forgets the parcels that have had no chunk for a minute.
    void expire(base::Time now);

private:
    struct Partial {
        schemas::WriteParcel next;
        base::Buffer bytes;
        base::Time touched;
    };

    std::map<base::PublicKey, Partial> partials_;
};

}  // namespace ckpt::federation
