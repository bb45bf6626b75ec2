#include "cdrm/checkpoints/saves.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "cdrm/placement/placement.h"
#include "cdrm/topology/failure_rate.h"
#include "common/base/job_names.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

using base::Code;
using base::Error;
using schemas::SaveKey;

std::uint64_t Saves::begin_attempt(const std::string& job, const std::string& owner) {
    base::check_job_name(job);
    const std::uint64_t attempt = catalog_.begin_attempt(job, owner);
    give_up({job, attempt, 0}, Error(Code::conflict, "a newer run of the job has taken over"));
    return attempt;
}

void Saves::require_free(const std::string& job, const base::LeaseId& contender) {
    const std::uint64_t attempt = catalog_.job(job).attempt;
    if (attempt > 0 && !checkpoints_.writers_are_known()) base::fail(Code::try_again, "the manager has just started");
    if (adopting_.contains(job)) base::fail(Code::try_again, "the job's last save is being committed");
    leases_.require_free(job, attempt, contender, clock_());
}

// A record on a node proves that every part of its save was durable. This catalog may not have heard that: the
// manager died before the commit, or this is a copy made before it. Giving such a save up could delete a checkpoint
// that was acknowledged, so it is committed.
void Saves::adopt_recorded_saves() {
    for (auto next = inherited_.begin(); next != inherited_.end();) {
        const SaveKey save = *next;
        const std::optional<base::CheckpointId> id = catalog_.open_save(save);
        const Node* holder = id ? nodes_.holder_of_record(*id) : nullptr;
        next = !id || holder != nullptr ? inherited_.erase(next) : next + 1;
        const auto gathering = gatherings_.find(key_of(save));
        if (holder == nullptr || (gathering != gatherings_.end() && gathering->second.committing)) continue;
        adopting_.insert(save.job);
        links_.read_record(*holder, *id, [this, save](const base::Result<schemas::CheckpointRecord>& record) {
            adopting_.erase(save.job);
            if (!record.ok()) return inherited_.push_back(save);
            commit(record.value());
        });
    }
}

void Saves::require_current(const std::string& job, std::uint64_t attempt) {
    if (attempt == 0 || catalog_.job(job).attempt != attempt) {
        base::fail(Code::conflict, "a newer run of job {} has taken over, so this one may not save", base::quote(job));
    }
}

void Saves::require_open(const SaveKey& save) {
    require_current(save.job, save.attempt);
    const JobRow job = catalog_.job(save.job);
    if (save.sequence <= job.closed_sequence) base::fail(Code::unavailable, "the save was given up: {}", job.failure);
}

schemas::ClaimJob::Reply Saves::claim(const schemas::ClaimJob& request, const std::string& owner,
                                      Leases::Liveness alive) {
    schemas::ClaimJob::Reply reply{.attempt = request.attempt};
    if (reply.attempt == 0) {
        nodes_.require_all_known(request.job);
        require_free(request.job, request.lease);
        reply.attempt = begin_attempt(request.job, owner);
    }
    require_current(request.job, reply.attempt);
    leases_.claim_within_attempt(request.job, reply.attempt, request.lease, clock_());
    leases_.renew({.lease = request.lease, .job = request.job, .attempt = reply.attempt}, std::move(alive), clock_());

    reply.sequence = catalog_.job(request.job).closed_sequence;
    for (const SaveKey& save : catalog_.open_saves()) {
        if (save.job == request.job) reply.sequence = std::max(reply.sequence, save.sequence);
    }
    if (request.attempt != 0) reply.version = catalog_.version_of_saves(request.job, reply.attempt, 0, no_limit);
    return reply;
}

void Saves::renew(const schemas::RenewLease& request, Leases::Liveness alive) {
    leases_.renew(request, std::move(alive), clock_());
    if (request.failed_sequence == 0) return;
    const JobRow job = catalog_.job(request.job);
    if (job.attempt == request.attempt && job.closed_sequence < request.failed_sequence) {
        give_up({request.job, request.attempt, request.failed_sequence}, Error(Code::unavailable, request.failure));
    }
}

bool Saves::may_reuse(const schemas::ReuseSegments& request, const StoredSegment& segment) {
    // Where no other node can take the fragment over, its holder gets the space back only as the segment falls out of
    // use.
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
    if (!request.replaces.empty()) return replace(request);
    return record_placement(request, choose_placement(request));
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

// The old segment stands unless the new one has the same code and fewer slow nodes. A repeated request finds it gone
// already, and then any placement is better.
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
    schemas::PlaceSegment::Reply reply = record_placement(request, placement.value());
    GarbageByStore garbage;
    catalog_.drop_segment(request.save, request.replaces, garbage);
    nodes_.inventories().collect(std::move(garbage));
    return reply;
}

void Saves::finish_part(const schemas::FinishPart& request, Committed committed) {
    const SaveKey& save = request.save;
    base::check_job_name(save.job);
    if (!catalog_.open_save(save)) {
        const std::uint64_t version = catalog_.version_of_saves(save.job, save.attempt, save.sequence, save.sequence);
        if (version != 0) return committed(version);
    }
    require_open(save);
    nodes_.require_settled();
    if (request.ranks > base::max_ranks) base::fail(Code::invalid, "a job has at most {} ranks", base::max_ranks);
    if (request.part.rank >= request.ranks) base::fail(Code::invalid, "a part's rank is beyond the job's size");

    Gathering& gathering = gatherings_.try_emplace(key_of(save), Gathering{request.ranks, {}, {}}).first->second;
    if (gathering.ranks != request.ranks) base::fail(Code::invalid, "the ranks disagree on how many they are");
    gathering.parts[request.part.rank] = request;
    request.dont_wait ? committed(std::uint64_t{0})
                      : static_cast<void>(gathering.waiting[request.part.rank] = std::move(committed));
    if (gathering.parts.size() < gathering.ranks || std::exchange(gathering.committing, true)) return;
    try {
        spread_record(save, gathering);
    } catch (const Error& error) {
        give_up(save, error);
    }
}

// Accepts only segments that were placed for this save, where they were placed, and those that it was let reuse.
schemas::CheckpointRecord Saves::assemble(const SaveKey& save, const Gathering& gathering) {
    const JobRow job = catalog_.job(save.job);
    schemas::CheckpointRecord record{.format = schemas::format_version,
                                     .id = catalog_.open_save(save).value_or(base::CheckpointId{}),
                                     .save = save,
                                     .version = job.last_version + 1,
                                     .owner = job.owner,
                                     .created_unix_ms = base::unix_ms(),
                                     .ranks = gathering.ranks};
    std::map<base::SegmentId, StoredSegment> placed;
    for (StoredSegment& segment : catalog_.segments(record.id)) placed[segment.record.id] = std::move(segment);

    std::set<base::SegmentId> named;
    for (const auto& [rank, finished] : gathering.parts) {
        for (const schemas::SegmentRecord& segment : finished.segments) {
            segment::checked_layout(segment);
            const auto expected = placed.find(segment.id);
            if (expected == placed.end() || !expected->second.record.fragment_digests.empty() ||
                expected->second.record.stores != segment.stores ||
                expected->second.record.shape.code != segment.shape.code ||
                expected->second.record.shape.size_bytes != segment.shape.size_bytes) {
                base::fail(Code::invalid, "rank {} names a segment that was not placed for this save", rank);
            }
            expected->second.record = segment;
        }
        if (finished.part.segments.empty()) base::fail(Code::invalid, "rank {} mislists its segments", rank);
        for (const base::SegmentId& id : finished.part.segments) {
            if (placed[id].record.fragment_digests.empty())
                base::fail(Code::invalid, "rank {} mislists its segments", rank);
            named.insert(id);
        }
        record.parts.push_back(finished.part);
    }
    std::vector<StoredSegment> used;
    for (const base::SegmentId& id : named) record.segments.push_back(used.emplace_back(placed[id]).record);
    // A reader gets it in one message, with the locations and the tickets.
    constexpr std::uint64_t most_record_bytes = base::max_message_bytes / 8 * 7;
    if (encode(record).size() > most_record_bytes) {
        base::fail(Code::invalid, "the record of a checkpoint with {} segments is over the limit of {}; split the job",
                   record.segments.size(), base::format_size(most_record_bytes));
    }
    if (!nodes_.health_of(used).is_restorable()) {
        base::fail(Code::unavailable, "more nodes were lost during the save than its scheme survives");
    }
    return record;
}

void Saves::spread_record(const SaveKey& save, Gathering& gathering) {
    const auto decide = [this](const schemas::CheckpointRecord& record, bool any_is_durable) {
        if (any_is_durable) return commit(record);
        give_up(record.save, Error(Code::unavailable, "no node could store the commit record"));
        return false;
    };
    const auto spread = std::make_shared<CommitQuorum>(nodes_.states(), links_, assemble(save, gathering), decide);
    gathering.spread = spread;
    spread->start();
}

void Saves::hurry_commits() {
    for (const auto& [key, gathering] : gatherings_) {
        if (const std::shared_ptr<CommitQuorum> spread = gathering.spread.lock()) spread->widen();
    }
}

bool Saves::commit(const schemas::CheckpointRecord& record) {
    const SaveKey& save = record.save;
    if (catalog_.is_committed(record.id)) {
        answer_up_to(save, record.version);
        return true;
    }
    try {
        require_open(save);
        if (catalog_.job(save.job).last_version + 1 != record.version) {
            base::fail(Code::conflict, "another save of the job was committed meanwhile");
        }
        // First, so that no crash leaves a checkpoint that was due and is forgotten.
        if (const auto gathering = gatherings_.find(key_of(save));
            checkpoints_.remote() != nullptr && gathering != gatherings_.end() && gathering->second.parts.contains(0)) {
            checkpoints_.remote()->on_commit(save.job, record.version, gathering->second.parts.at(0).remote);
        }
        GarbageByStore garbage;
        catalog_.together([&] {
            catalog_.commit(record, garbage);
            checkpoints_.retire_after_commit(save.job, garbage);
        });
        nodes_.inventories().collect(std::move(garbage));
    } catch (...) {
        const Error error = base::current_error();
        answer_up_to(save, error);
        give_up(save, error);
        return false;
    }
    if (!save.job.starts_with(base::parcel_prefix))
        base::log_info("committed version {} of job {}", record.version, base::quote(save.job));
    answer_up_to({save.job, save.attempt, save.sequence - 1},
                 Error(Code::conflict, "a later save was committed first"));
    answer_up_to(save, record.version);
    if (on_end) on_end(save, record.version);
    // Every rank has saved, so every rank is done restoring.
    if (ManagedJob* managed = leases_.managed(save.job)) managed->pinned_version = 0;
    return true;
}

void Saves::publish(const std::string& staged_job, const schemas::CheckpointRecord& head) {
    const std::vector<CheckpointRow> staged = catalog_.checkpoints(staged_job);
    if (staged.empty()) base::fail(Code::failed, "the recalled checkpoint was removed before it could be used");
    schemas::CheckpointRecord record = catalog_.record(staged.back());
    record.save = {head.save.job, 0, record.save.sequence};
    record.version = head.version;
    record.owner = head.owner;
    record.created_unix_ms = head.created_unix_ms;
    GarbageByStore garbage;
    catalog_.add_copy(record, garbage);
    catalog_.erase({staged.back().head.id}, garbage);
    nodes_.inventories().collect(std::move(garbage));

    std::set<const Node*> holders;
    for (const schemas::SegmentRecord& segment : record.segments) {
        for (const base::StoreId& store : segment.stores) holders.insert(nodes_.states().holder_of(store));
    }
    holders.erase(nullptr);
    for (const Node* holder : holders) links_.write_record(*holder, record, [](bool) {});
}

void Saves::give_up(const SaveKey& last, const Error& error) {
    GarbageByStore garbage;
    catalog_.close_saves(last, error.what(), garbage);
    nodes_.inventories().collect(std::move(garbage));
    answer_up_to(last, error);
    if (on_end && last.sequence != 0) on_end(last, error);
}

void Saves::answer_up_to(const SaveKey& last, const base::Result<std::uint64_t>& result) {
    const auto end = gatherings_.upper_bound(key_of(last));
    for (auto at = gatherings_.lower_bound({last.job, 0, 0}); at != end; at = gatherings_.erase(at)) {
        for (const auto& [rank, committed] : at->second.waiting) committed(result);
    }
}

void Saves::release_waiting() {
    for (auto& [key, gathering] : gatherings_) {
        for (const auto& [rank, committed] : std::exchange(gathering.waiting, {})) committed(std::uint64_t{0});
    }
}

void Saves::close_orphans() {
    if (!checkpoints_.leases_are_known()) return;
    for (const SaveKey& save : catalog_.open_saves()) {
        if (!leases_.has_writer(save.job, save.attempt) && !adopting_.contains(save.job))
            give_up(save, Error(Code::unavailable, "its writer went away"));
    }
}

}  // namespace ckpt::cdrm
