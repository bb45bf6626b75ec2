#include "federation/host/admission.h"

#include <algorithm>

#include "cdrm/catalog/catalog.h"
#include "common/base/units.h"
#include "federation/records/parcels.h"
#include "federation/records/peer_access.h"

namespace ckpt::federation {
namespace {

constexpr base::Duration read_hold_time = std::chrono::seconds(60);
constexpr base::Duration time_to_renew_holds = std::chrono::seconds(5);
constexpr std::size_t most_holds_per_lineage = 256;

}  // namespace

std::uint64_t charge_for(std::uint64_t size_bytes) {
    return std::max(size_bytes, cdrm::least_parcel_charge_bytes);
}

void require_room(const schemas::Terms& terms, std::uint64_t used_bytes, std::uint64_t more_bytes) {
    if (!allows(terms, rights::store)) base::fail(base::Code::denied, "it does not allow this cluster to store");
    if (used_bytes + more_bytes <= terms.quota_bytes) return;
    base::fail(base::Code::no_space,
               "its quota of {} for this cluster is used up; its admin can raise it with `ckpt peer set`",
               base::format_size(terms.quota_bytes));
}

std::uint64_t room_for_parcel(const schemas::Terms& terms, std::uint64_t size_bytes) {
    return charge_for(std::min<std::uint64_t>(size_bytes, max_parcel_bytes)) +
           std::min(terms.quota_bytes / 128, 64 * base::MiB);
}

std::uint64_t room_for_record(const schemas::DepositRecord& request, const std::optional<Deposit>& old) {
    if (request.record.size() > most_record_bytes) base::fail(base::Code::invalid, "the record is too large");
    if (old && old->revision > request.revision) base::fail(base::Code::conflict, "it has a newer record of the job");
    const std::uint64_t old_charge = old ? charge_for(old->record_bytes) : 0;
    return std::max(charge_for(request.record.size()), old_charge) - old_charge;
}

void ReadHolds::on_request(const schemas::HoldLineage& request, base::Time now) {
    auto& ends = ends_[{request.key.home, request.key.lineage}];
    std::erase_if(ends, [&](const auto& hold) { return hold.second < now; });
    if (ends.size() >= most_holds_per_lineage) ends.erase(ends.begin());
    ends[request.lease] = now + read_hold_time;
    if (request.last) ends.erase(request.lease);
    if (ends.empty()) ends_.erase({request.key.home, request.key.lineage});
}

bool ReadHolds::is_held(const schemas::LineageKey& key, base::Time now) {
    if (now - started_ < time_to_renew_holds) return true;
    const auto found = ends_.find({key.home, key.lineage});
    if (found == ends_.end()) return false;
    if (std::ranges::any_of(found->second, [&](const auto& hold) { return hold.second >= now; })) return true;
    ends_.erase(found);
    return false;
}

}  // namespace ckpt::federation
