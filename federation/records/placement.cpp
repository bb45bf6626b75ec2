#include "federation/records/placement.h"

#include <algorithm>
#include <map>
#include <set>

namespace ckpt::federation {

std::vector<schemas::Parcel> plan_parcels(const schemas::RemoteSegment& segment, std::span<const base::PublicKey> hosts,
                                          const PresenceOf& presence) {
    std::set<std::uint16_t> placed;
    std::map<base::PublicKey, std::size_t> counts;
    for (const schemas::Parcel& parcel : segment.parcels) {
        if (presence(parcel) == Presence::gone) continue;
        placed.insert(parcel.fragments.begin(), parcel.fragments.end());
        counts[parcel.host] += parcel.fragments.size();
    }
    std::map<base::PublicKey, std::vector<std::uint16_t>> added;
    const schemas::Code& code = segment.shape.code;
    for (int fragment = 0; fragment < code.data + code.parity && !hosts.empty(); ++fragment) {
        if (placed.contains(fragment)) continue;
        const auto host = std::ranges::min_element(hosts, {}, [&](const base::PublicKey& key) { return counts[key]; });
        if (counts[*host] >= code.data) break;
        ++counts[*host];
        added[*host].push_back(fragment);
    }
    std::vector<schemas::Parcel> parcels;
    parcels.reserve(added.size());
    for (const auto& [host, fragments] : added) parcels.push_back({.host = host, .fragments = fragments});
    return parcels;
}

void add_parcel(schemas::RemoteSegment& segment, const schemas::Parcel& parcel) {
    std::vector<schemas::Parcel>& parcels = segment.parcels;
    parcels.push_back(parcel);
    std::set<std::uint16_t> later;
    for (std::size_t i = parcels.size(); i-- > 0;) {
        const std::size_t known = later.size();
        later.insert(parcels[i].fragments.begin(), parcels[i].fragments.end());
        if (later.size() == known) parcels.erase(parcels.begin() + static_cast<std::ptrdiff_t>(i));
    }
}

int can_lose(const schemas::RemoteSegment& segment, const PresenceOf& presence) {
    std::set<std::uint16_t> seen;  // a fragment that two hosts have counts for one of them
    std::map<base::PublicKey, std::size_t> by_host;
    for (const schemas::Parcel& parcel : segment.parcels) {
        if (presence(parcel) != Presence::present) continue;
        for (const std::uint16_t fragment : parcel.fragments) by_host[parcel.host] += seen.insert(fragment).second;
    }
    std::multiset<std::size_t, std::greater<>> largest_first;
    for (const auto& [host, count] : by_host) largest_first.insert(count);
    int losses = -1;
    std::size_t left = seen.size();
    for (const std::size_t count : largest_first) {
        if (left < segment.shape.code.data) break;
        ++losses;
        left -= count;
    }
    return losses;
}

}  // namespace ckpt::federation
