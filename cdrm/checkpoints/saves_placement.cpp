// The part of Saves that decides where a save's segments go, and which older ones it may reuse.
#include <algorithm>

#include "cdrm/checkpoints/saves.h"
#include "cdrm/placement/placement.h"
#include "cdrm/topology/failure_rate.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

bool Saves::may_reuse(const schemas::ReuseSegments& request, const StoredSegment& segment) {
    // A node that no longer offers storage may find no other to take its fragments over. It then gets its space back
    // only if saves stop reusing those segments.
    const auto is_unwelcome = [&](const base::StoreId& store) {
        const Node* holder = nodes_.states().holder_of(store);
        return holder != nullptr && holder->report.only_computes;
    };
    if (std::ranges::any_of(segment.record.stores, is_unwelcome)) return false;
    if (coding::is_automatic(request.scheme)) return advisor_.may_reuse(request.save, segment);
    const coding::Scheme wanted = coding::parse_scheme(request.scheme);
    return coding::has_code_of(segment::to_scheme(segment.record.shape.code), wanted) &&
           nodes_.health_of(std::span(&segment, 1)).can_lose >= static_cast<int>(wanted.tolerance()) &&
           !could_spread_wider(request.save.job, segment.record, nodes_.states().list());
}

schemas::ReuseSegments::Reply Saves::reuse(const schemas::ReuseSegments& request) {
    require_open(request.save);
    nodes_.require_settled();
    schemas::ReuseSegments::Reply reply;
    std::vector<base::SegmentId> granted;
    for (const base::SegmentId& id : request.segments) {
        const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
        if (!segment || catalog_.job_of(id) != request.save.job || !may_reuse(request, *segment)) continue;
        granted.push_back(id);
        reply.segments.push_back(segment->record);
    }
    if (!granted.empty()) catalog_.use_segments(request.save, granted);
    return reply;
}

double Saves::seconds_between_failures(const std::string& job, unsigned ranks) {
    const ManagedJob* managed = leases_.managed(job);
    return cdrm::seconds_between_failures(nodes_.states().list(),
                                          managed != nullptr ? managed->nodes : std::set<std::string>(), ranks);
}

schemas::PlaceSegment::Reply Saves::place(const schemas::PlaceSegment& request) {
    require_open(request.save);
    nodes_.require_settled();
    catalog_.file().require_room();
    if (!request.replaces.empty()) return replace(request);
    const auto placement = base::capture([&] { return choose_placement(request); });
    if (!placement.ok()) require_fresh_reports_of_room(request);
    return record_placement(request, placement.value());
}

// A save that comes just after space has been freed must not fail on figures from before. A node reports once a second
// and measures its disk after each report, so only its second report from now on is sure to be fresh. The save waits
// for that report from each node that looks too full.
void Saves::require_fresh_reports_of_room(const schemas::PlaceSegment& request) {
    constexpr std::chrono::milliseconds past_the_first_report(1500);
    const base::Time now = clock_();
    std::erase_if(first_refusals_, [&](const auto& refusal) { return now - refusal.second > std::chrono::minutes(1); });
    const base::Time refused = first_refusals_.try_emplace(key_of(request.save), now).first->second;
    for (const auto& [name, node] : nodes_.states().nodes()) {
        const bool looks_full = node.state == schemas::NodeState::idle && node.is_for_storage() &&
                                node.report.free_bytes < request.size_bytes + 4 * base::KiB;
        if (looks_full && node.last_heard <= refused + past_the_first_report)
            base::fail(base::Code::try_again, "waiting to hear whether {} is still full", name);
    }
}

Placement Saves::choose_placement(const schemas::PlaceSegment& request) {
    const ManagedJob* managed = leases_.managed(request.save.job);
    const PlacementRequest wanted{.job = request.save.job,
                                  .rank = request.rank,
                                  .scheme = request.scheme,
                                  .size_bytes = request.size_bytes,
                                  .job_nodes = managed != nullptr ? managed->nodes : std::set<std::string>(),
                                  .own_node = request.own_node,
                                  .avoid = request.avoid,
                                  .slow = request.slow};
    return coding::is_automatic(request.scheme) ? advisor_.place(request.save, wanted)
                                                : place_segment(wanted, nodes_.states().list());
}

schemas::PlaceSegment::Reply Saves::record_placement(const schemas::PlaceSegment& request, const Placement& placement) {
    schemas::PlaceSegment::Reply reply{.code = segment::to_record(placement.scheme), .warning = placement.warning};
    schemas::SegmentRecord segment{.shape = {.code = reply.code, .size_bytes = request.size_bytes}};
    for (const Node* target : placement.targets) {
        segment.stores.push_back(target->report.store);
        reply.targets.push_back(nodes_.locate(target->report.store));
    }
    reply.segment = catalog_.add_segment(request.save, std::move(segment));
    return reply;
}

// Places a segment again because its targets are slow. The old segment stands unless the new one has the same code and
// fewer slow nodes. A repeated request finds the old one gone already, and then takes any placement.
schemas::PlaceSegment::Reply Saves::replace(const schemas::PlaceSegment& request) {
    const auto gathering = gatherings_.find(key_of(request.save));
    if (gathering != gatherings_.end() && gathering->second.parts.contains(request.rank)) return {};
    const std::vector<StoredSegment> segments =
        catalog_.segments(catalog_.open_save(request.save).value_or(base::CheckpointId{}));
    const auto old =
        std::ranges::find(segments, request.replaces, [](const StoredSegment& each) { return each.record.id; });
    if (old == segments.end()) return record_placement(request, choose_placement(request));

    const auto is_slow = [&](const base::StoreId& store) { return std::ranges::count(request.slow, store) > 0; };
    const auto placement = base::capture([&] { return choose_placement(request); });
    if (!placement.ok() || segment::to_record(placement.value().scheme) != old->record.shape.code ||
        std::ranges::count_if(placement.value().targets, is_slow, [](const Node* node) {
            return node->report.store;
        }) >= std::ranges::count_if(old->record.stores, is_slow)) {
        return {};
    }
    schemas::PlaceSegment::Reply reply;
    GarbageByStore garbage;
    catalog_.transaction([&] {
        reply = record_placement(request, placement.value());
        catalog_.drop_segment(request.save, request.replaces, garbage);
    });
    nodes_.inventories().collect(std::move(garbage));
    return reply;
}

}  // namespace ckpt::cdrm
