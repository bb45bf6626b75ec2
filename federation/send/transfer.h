// Takes the fragments that one segment lacks to other clusters: all of a new one, or those that need repair.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "federation/site/site.h"
#include "schemas/federation.h"

namespace ckpt::federation {

// The transfer that is under way. Both members are empty while there is none.
struct ActiveTransfer {
    std::string job{};
    base::ParcelId id{};

    // The ids of a transfer's parcels start like its own. No record names them yet, and this tells them from leftovers.
    bool carries(const base::ParcelId& parcel) const;
};

// Holds a copy of all that it needs, since it runs on a worker's thread.
struct Transfer {
    struct Outcome {
        schemas::RemoteSegment segment{};
        std::map<base::PublicKey, base::Error> failures{};  // by peer; the others took over what they could
    };

    base::ParcelId id = base::ParcelId::random();
    schemas::RemoteRecord record{};  // its lineage and its hosts
    schemas::RemoteSegment segment{};
    std::set<base::ParcelId> gone{};
    std::optional<LocalSegment> local{};  // without it, the segment is decoded from its remote fragments
    std::vector<schemas::ClusterCard> targets{};

    // Throws when the segment cannot be read.
    Outcome run(const net::Identity& identity, const NodeStore& nodes, const CancelToken& cancel) const;
};

}  // namespace ckpt::federation
