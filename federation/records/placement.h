// Which cluster gets which fragments of a segment, and how many clusters it can then lose. It does no I/O.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "schemas/remote.h"

namespace ckpt::federation {

enum class Presence {
    present,
    awaited,  // out of reach, but not for long enough to be replaced
    gone,
};
using PresenceOf = std::function<Presence(const schemas::Parcel&)>;

// Returns new parcels, without ids, for the fragments that are gone or were never placed. Each goes to the host that
// has fewest. No host gets more than decoding needs, since more would survive no further loss; the rest stay unplaced.
std::vector<schemas::Parcel> plan_parcels(const schemas::RemoteSegment& segment, std::span<const base::PublicKey> hosts,
                                          const PresenceOf& presence);

// Adds a parcel, and forgets the earlier ones whose every fragment has been placed again since.
void add_parcel(schemas::RemoteSegment& segment, const schemas::Parcel& parcel);

// Returns how many more clusters can be lost, whichever they are, or -1 if too few fragments are present now.
int can_lose(const schemas::RemoteSegment& segment, const PresenceOf& presence);

}  // namespace ckpt::federation
