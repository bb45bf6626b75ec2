// What a host admits under a peer's quota, and when it may delete. It does no I/O.
#pragma once

#include <map>
#include <optional>

#include "common/base/clock.h"
#include "federation/site/ledger.h"

namespace ckpt::federation {

constexpr std::size_t most_record_bytes = 32 * base::MiB;

// Returns what a parcel or a record counts against the quota. Each costs this cluster rows and files whatever its size,
// so there is a least charge, which bounds their number.
std::uint64_t charge_for(std::uint64_t size_bytes);

// Throws Code::denied unless the terms allow storing, and Code::no_space unless the quota has room for `more_bytes`.
void require_room(const schemas::Terms& terms, std::uint64_t used_bytes, std::uint64_t more_bytes);

// Returns the room that a parcel needs: its charge, and a reserve that parcels must leave for records, because a job
// whose record is refused cannot be found here by its name.
std::uint64_t room_for_parcel(const schemas::Terms& terms, std::uint64_t size_bytes);

// Returns the room that a record needs in place of `old`. One that does not grow needs none and is taken even over the
// quota, or a peer that is over it could never free anything. Throws if the record is too large, or older than `old`.
std::uint64_t room_for_record(const schemas::DepositRecord& request, const std::optional<Deposit>& old);

// The leases with which readers keep a lineage's parcels from being dropped. They are kept in memory only.
class ReadHolds {
public:
    explicit ReadHolds(base::Time started) : started_(started) {}

    // Takes, renews or gives up a hold. One that is not renewed ends after a minute.
    void on_request(const schemas::HoldLineage& request, base::Time now);
    // Just after a start every lineage counts as held, since its readers have not yet had time to renew their holds.
    bool is_held(const schemas::LineageKey& key, base::Time now);

private:
    base::Time started_;
    std::map<std::pair<base::PublicKey, base::LineageId>, std::map<base::LeaseId, base::Time>> ends_;
};

}  // namespace ckpt::federation
