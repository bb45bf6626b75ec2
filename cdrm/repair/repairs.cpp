#include "cdrm/repair/repairs.h"

#include <algorithm>

#include "cdrm/placement/placement.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;

// The repair rate is split evenly among the repairs that run at once, so that none is faster than one node can manage.
constexpr std::uint64_t part_bytes_per_second = 50'000'000;

}  // namespace

Repairs::Repairs(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, NodeLinks& links, Leases& leases,
                 Clock clock)
    : bytes_per_second_(config.repair_bytes_per_second),
      most_running_(std::min<std::uint64_t>(base::divide_up(bytes_per_second_, part_bytes_per_second), 16)),
      catalog_(catalog),
      nodes_(nodes),
      links_(links),
      leases_(leases),
      clock_(std::move(clock)),
      survey_(catalog, nodes, config.repair_delay) {
    nodes_.on_change([this] { next_survey_ = {}; });
}

void Repairs::on_tick() {
    // After a start, a node that has not yet found the manager would look lost, so the first survey waits for all.
    if (clock_() >= next_survey_ && !nodes_.states().awaits_nodes()) survey();
}

void Repairs::survey() {
    const base::Time started = clock_();
    std::erase_if(failed_targets_, [&](const auto& entry) { return entry.second <= started; });
    findings_ = survey_.run(started);
    without_target_.clear();
    dispatch();
    // A survey of much trouble takes time from everything else, so it comes less often.
    next_survey_ = clock_() + std::max<base::Duration>(2s, 20 * (clock_() - started));
}

void Repairs::dispatch() {
    for (; running_.size() < most_running_ && !findings_.due.empty(); findings_.due.pop_front()) {
        const auto& [id, index] = findings_.due.front();
        const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
        if (!segment) continue;
        const unsigned share = segment::to_scheme(segment->record.shape.code).share_of(index);
        if (running_.contains({id, share}) || std::ranges::count(survey_.plan(*segment, clock_()).due, index) == 0) {
            continue;
        }
        if (const Node* target = choose_target(*segment, share)) {
            start(*segment, share, *target);
        } else {
            without_target_.insert(segment->record.stores[index]);
        }
    }
}

const Node* Repairs::choose_target(const StoredSegment& segment, unsigned share) {
    const schemas::SegmentRecord& record = segment.record;
    const coding::Scheme scheme = segment::to_scheme(record.shape.code);
    const std::string job = catalog_.job_of(record.id);
    const ManagedJob* managed = leases_.managed(job);
    PlacementRequest request{.job = job,
                             .size_bytes = segment::share_bytes(scheme, record.shape.size_bytes),
                             .job_nodes = managed != nullptr ? managed->nodes : std::set<std::string>()};
    // A damaged fragment may be rebuilt where it was, and best beside the rest of its share.
    for (const unsigned index : scheme.fragments_of(share)) {
        if (survey_.view_of(segment, index, clock_()).state == FragmentView::State::sound) {
            request.own_node = nodes_.locate(record.stores[index]).node;
        } else if (!segment.lost[index]) {
            request.avoid.push_back(record.stores[index]);
        }
    }
    for (auto failed = failed_targets_.lower_bound({record.id, {}});
         failed != failed_targets_.end() && failed->first.first == record.id; ++failed) {
        request.avoid.push_back(failed->first.second);
    }

    Siblings siblings;
    for (unsigned index = 0; index < record.stores.size(); ++index) {
        if (scheme.share_of(index) == share) continue;
        const auto running = running_.find({record.id, scheme.share_of(index)});
        if (running != running_.end()) siblings.leaving.insert(record.stores[index]);
        siblings.staying.insert(running != running_.end() ? running->second.to : record.stores[index]);
    }
    return place_share(request, siblings, nodes_.states().list());
}

void Repairs::start(const StoredSegment& segment, unsigned share, const Node& target) {
    const schemas::SegmentRecord& record = segment.record;
    schemas::RebuildFragment request{
        .store = target.report.store, .segment = record, .bytes_per_second = bytes_per_second_ / most_running_};
    for (std::size_t i = 0; i < segment.lost.size(); ++i) {
        if (segment.lost[i]) {
            request.segment.stores[i] = {};
        } else {
            request.sources.push_back(nodes_.locate(record.stores[i]));
        }
    }
    const std::vector<unsigned> fragments = segment::to_scheme(record.shape.code).fragments_of(share);
    running_[{record.id, share}] = {record.stores[share], target.report.store, fragments};
    for (const unsigned index : fragments)
        nodes_.inventories().expect(target.report.store, FragmentId(record.id, index));
    rebuild({record.id, share}, std::move(request), 0);
}

// Has the target rebuild the share's fragments one after another. If it has one already, it only checks that one.
void Repairs::rebuild(const ShareId& share, schemas::RebuildFragment request, std::size_t rebuilt) {
    const Running& repair = running_.at(share);
    if (rebuilt == repair.fragments.size()) return supply_records(share, catalog_.checkpoints_using(share.first));
    const Node* target = nodes_.states().holder_of(repair.to);
    if (target == nullptr) return finish(share, "it went away");
    request.index = static_cast<std::uint16_t>(repair.fragments[rebuilt]);
    links_.rebuild(*target, request, [this, share, request, rebuilt](const std::string& failure) {
        if (!failure.empty()) return finish(share, failure);
        rebuild(share, request, rebuilt + 1);
    });
}

// The share counts only once its new node has the records too, since the old node may then drop its own.
void Repairs::supply_records(const ShareId& share, std::vector<CheckpointRow> checkpoints) {
    const Node* target = nodes_.states().holder_of(running_.at(share).to);
    if (target == nullptr) return finish(share, "it went away");
    if (checkpoints.empty()) return finish(share, "");
    const CheckpointRow checkpoint = std::move(checkpoints.back());
    checkpoints.pop_back();
    if (!catalog_.is_committed(checkpoint.head.id)) return supply_records(share, std::move(checkpoints));
    nodes_.inventories().supply_record(*target, checkpoint, [this, share, checkpoints](bool durable) {
        if (!durable) return finish(share, "it could not store the commit record");
        supply_records(share, checkpoints);
    });
}

void Repairs::finish(const ShareId& share, const std::string& failure) {
    const base::SegmentId id = share.first;
    const auto [from, to, fragments] = running_.extract(share).mapped();
    std::vector<std::string> names;
    for (const unsigned index : fragments) {
        nodes_.inventories().stop_expecting(to, FragmentId(id, index));
        names.push_back(fmt::format("fragment {}.{}", id.hex(), index));
    }
    const std::string name = base::join(names, " and ");
    const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
    GarbageByStore garbage;
    if (!segment) {
        garbage[to].segments.insert(id);  // The segment was freed during the repair.
    } else if (!failure.empty()) {
        failed_targets_[{id, to}] = clock_() + 10s;
        base::log_warning("{} did not rebuild {}: {}", nodes_.locate(to).node, name, failure);
    } else {
        catalog_.move_fragments(id, fragments, to);
        for (const unsigned index : fragments) {
            // A node that has come back may have taken the fragment's place meanwhile, so the copy to drop is looked up
            // anew.
            const base::StoreId& last = segment->record.stores[index];
            if (last != to) garbage[last].fragments.emplace(id, index);
        }
        survey_.note_move_from(from, clock_());
        base::log_info("rebuilt {} of {} on {}", name, nodes_.locate(from).node, nodes_.locate(to).node);
    }
    nodes_.inventories().collect(std::move(garbage));
    if (segment) {
        catalog_.publish(RepairEnded{catalog_.job_of(id), fragments.size(), nodes_.locate(from).node,
                                     nodes_.locate(to).node, failure});
    }
    dispatch();
}

schemas::DrainNode::Reply Repairs::drain(const schemas::DrainNode& request) {
    nodes_.require_inventories();
    const base::StoreId store = nodes_.set_draining(request.node, request.draining).report.store;
    if (const Inventories::Holdings* holdings = nodes_.inventories().find(store);
        request.draining && holdings != nullptr && holdings->has_unknown()) {
        base::fail(base::Code::unavailable,
                   "{} holds data that the catalog does not know; run `ckpt recover-catalog` first", request.node);
    }
    on_tick();
    schemas::DrainNode::Reply reply{.fragments_left = catalog_.count_fragments_on(store)};
    if (!request.draining || reply.fragments_left == 0) return reply;
    if (most_running_ == 0) {
        reply.obstacle = "repair is switched off in the manager's config";
    } else if (const std::size_t count = without_target_.count(store);
               count > 0 && running_.empty() && failed_targets_.empty()) {
        reply.obstacle =
            fmt::format("no idle node can take {}, since each is full or has another fragment of the same segment",
                        base::counted(count, "fragment"));
    } else if (const std::size_t unreadable = std::ranges::count(findings_.impossible, store);
               unreadable > 0 && running_.empty()) {
        reply.obstacle = fmt::format("{} can be neither read nor decoded now", base::counted(unreadable, "fragment"));
    }
    return reply;
}

schemas::RepairSummary Repairs::summary() const {
    std::size_t running = 0;
    for (const auto& [share, repair] : running_) running += repair.fragments.size();
    const std::size_t queued = std::ranges::count_if(findings_.due, [&](const FragmentId& fragment) {
        return std::ranges::none_of(running_, [&](const auto& repair) {
            return repair.first.first == fragment.first &&
                   std::ranges::count(repair.second.fragments, fragment.second) > 0;
        });
    });
    return {running, queued, findings_.waiting, findings_.impossible.size() + without_target_.size()};
}

}  // namespace ckpt::cdrm
