#include "cdrm/repairs.h"

#include <algorithm>

#include "cdrm/placement.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;

// The rate is split evenly, into shares that one node can manage.
constexpr std::uint64_t share_bytes_per_second = 50'000'000;

}  // namespace

Repairs::Repairs(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, NodeLinks& links, Leases& leases,
                 Clock clock)
    : bytes_per_second_(config.repair_bytes_per_second),
      most_running_(std::min<std::uint64_t>(base::divide_up(bytes_per_second_, share_bytes_per_second), 16)),
      catalog_(catalog),
      nodes_(nodes),
      links_(links),
      leases_(leases),
      clock_(std::move(clock)),
      survey_(catalog, nodes, config.repair_delay) {
    nodes_.on_change([this] { next_survey_ = {}; });
}

void Repairs::on_tick() {
    // Not before every node has had its time to find a manager that has just started.
    if (clock_() >= next_survey_ && !nodes_.membership().awaits_nodes()) survey();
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
        if (!segment || running_.contains({id, index}) ||
            std::ranges::count(survey_.plan(*segment, clock_()).due, index) == 0) {
            continue;
        }
        if (const Node* target = choose_target(*segment, index)) {
            start(*segment, index, *target);
        } else {
            without_target_.insert(segment->record.stores[index]);
        }
    }
}

const Node* Repairs::choose_target(const StoredSegment& segment, unsigned index) {
    const schemas::SegmentRecord& record = segment.record;
    const std::string job = catalog_.job_of(record.id);
    const ManagedJob* managed = leases_.managed(job);
    PlacementRequest request{.job = job,
                             .size_bytes = base::divide_up(record.shape.size_bytes, record.shape.code.data),
                             .job_nodes = managed != nullptr ? managed->nodes : std::set<std::string>()};
    // A damaged fragment may be rebuilt where it was.
    if (!segment.lost[index]) request.avoid.push_back(record.stores[index]);
    for (auto failed = failed_targets_.lower_bound({record.id, {}});
         failed != failed_targets_.end() && failed->first.first == record.id; ++failed) {
        request.avoid.push_back(failed->first.second);
    }

    std::set<base::StoreId> siblings;
    for (unsigned other = 0; other < record.stores.size(); ++other) {
        if (other == index) continue;
        siblings.insert(record.stores[other]);
        if (const auto running = running_.find({record.id, other}); running != running_.end())
            siblings.insert(running->second.to);
    }
    return place_fragment(request, siblings, nodes_.membership().list());
}

void Repairs::start(const StoredSegment& segment, unsigned index, const Node& target) {
    const FragmentId fragment(segment.record.id, index);
    schemas::RebuildFragment request{.store = target.report.store,
                                     .segment = segment.record,
                                     .index = fragment.second,
                                     .bytes_per_second = bytes_per_second_ / most_running_};
    for (std::size_t i = 0; i < segment.lost.size(); ++i) {
        if (segment.lost[i]) {
            request.segment.stores[i] = {};
        } else {
            request.sources.push_back(nodes_.locate(segment.record.stores[i]));
        }
    }
    running_[fragment] = {segment.record.stores[index], target.report.store};
    nodes_.stocks().expect(target.report.store, fragment);
    links_.rebuild(target, request, [this, fragment](const std::string& failure) {
        failure.empty() ? supply_records(fragment, catalog_.checkpoints_using(fragment.first))
                        : finish(fragment, failure);
    });
}

// The fragment counts only once its new node has the records too, since the old node may then drop its own.
void Repairs::supply_records(const FragmentId& fragment, std::vector<CheckpointRow> checkpoints) {
    const Node* target = nodes_.membership().holder_of(running_.at(fragment).to);
    if (target == nullptr) return finish(fragment, "it went away");
    if (checkpoints.empty()) return finish(fragment, "");
    const CheckpointRow checkpoint = std::move(checkpoints.back());
    checkpoints.pop_back();
    if (!catalog_.is_committed(checkpoint.head.id)) return supply_records(fragment, std::move(checkpoints));
    nodes_.stocks().supply_record(*target, checkpoint, [this, fragment, checkpoints](bool durable) {
        durable ? supply_records(fragment, checkpoints) : finish(fragment, "it could not store the commit record");
    });
}

void Repairs::finish(const FragmentId& fragment, const std::string& failure) {
    const auto [from, to] = running_.extract(fragment).mapped();
    nodes_.stocks().stop_expecting(to, fragment);
    const std::string name = fmt::format("fragment {}.{}", fragment.first.hex(), fragment.second);
    const std::optional<StoredSegment> segment = catalog_.committed_segment(fragment.first);
    GarbageByStore garbage;
    if (!segment) {
        garbage[to].segments.insert(fragment.first);  // freed meanwhile
    } else if (!failure.empty()) {
        failed_targets_[{fragment.first, to}] = clock_() + 10s;
        base::log_warning("{} did not rebuild {}: {}", nodes_.locate(to).node, name, failure);
    } else {
        catalog_.move_fragments(fragment.first, {fragment.second}, to);
        // A returning node may have taken the place meanwhile.
        if (const base::StoreId& last = segment->record.stores[fragment.second]; last != to)
            garbage[last].fragments.insert(fragment);
        survey_.note_move_from(from, clock_());
        base::log_info("rebuilt {} of {} on {}", name, nodes_.locate(from).node, nodes_.locate(to).node);
    }
    nodes_.stocks().collect(std::move(garbage));
    dispatch();
}

schemas::DrainNode::Reply Repairs::drain(const schemas::DrainNode& request) {
    nodes_.require_stocks();
    const base::StoreId store = nodes_.set_draining(request.node, request.draining).report.store;
    if (const Stocks::Stock* stock = nodes_.stocks().find(store);
        request.draining && stock != nullptr && stock->has_unknown()) {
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
    return {running_.size(), findings_.due.size(), findings_.waiting,
            findings_.impossible.size() + without_target_.size()};
}

}  // namespace ckpt::cdrm
