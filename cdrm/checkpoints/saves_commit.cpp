// The part of Saves that gathers the ranks' parts and commits them, also for saves that an earlier manager left open.
#include <algorithm>

#include "cdrm/checkpoints/saves.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

using base::Code;
using base::Error;
using schemas::SaveKey;

void Saves::finish_part(const schemas::FinishPart& request, Committed committed) {
    const SaveKey& save = request.save;
    base::check_job_name(save.job);
    if (!catalog_.open_save(save)) {
        const std::uint64_t version = catalog_.version_of_saves(save.job, save.attempt, save.sequence, save.sequence);
        if (version != 0) return committed(version);
    }
    require_open(save);
    nodes_.require_settled();
    catalog_.database().require_writable();
    if (request.ranks > base::max_ranks) base::fail(Code::invalid, "a job has at most {} ranks", base::max_ranks);
    if (request.part.rank >= request.ranks) base::fail(Code::invalid, "a part's rank is beyond the job's size");
    // The remote policy is stored before any node has the record, since a manager that adopts the save never sees this
    // request.
    if (request.part.rank == 0 && request.remote != catalog_.job(save.job).remote)
        catalog_.set_remote_policy(save.job, request.remote);

    Gathering& gathering = gatherings_.try_emplace(key_of(save), Gathering{request.ranks, {}, {}}).first->second;
    if (gathering.ranks != request.ranks) base::fail(Code::invalid, "the ranks disagree on how many they are");
    gathering.parts[request.part.rank] = request;
    if (request.dont_wait) {
        committed(ask_again);
    } else if (const Committed earlier = std::exchange(gathering.waiting[request.part.rank], std::move(committed))) {
        earlier(ask_again);
    }
    if (gathering.parts.size() < gathering.ranks || std::exchange(gathering.committing, true)) return;
    try {
        send_record(save, gathering);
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
    // A reader gets the record in one message, which must also have room for the locations and the tickets.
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

void Saves::send_record(const SaveKey& save, Gathering& gathering) {
    const auto decide = [this](const schemas::CheckpointRecord& record, bool any_is_durable) {
        if (any_is_durable) return commit(record);
        give_up(record.save, Error(Code::unavailable, "no node could store the commit record"));
        return false;
    };
    const auto quorum = std::make_shared<CommitQuorum>(nodes_.states(), links_, assemble(save, gathering), decide);
    gathering.quorum = quorum;
    quorum->start();
}

void Saves::hurry_commits() {
    for (const auto& [key, gathering] : gatherings_) {
        if (const std::shared_ptr<CommitQuorum> quorum = gathering.quorum.lock()) quorum->ask_all();
    }
}

// The commit point of the whole system. If the write fails, the save stays open on the disk and the manager reloads.
// The ranks then ask again, and the save is committed from their parts or from its record on the nodes.
bool Saves::commit(const schemas::CheckpointRecord& record) {
    const SaveKey& save = record.save;
    if (catalog_.is_committed(record.id)) {
        answer_up_to(save, record.version);
        return true;
    }
    const JobRow job = catalog_.job(save.job);
    try {
        require_open(save);
        if (job.last_version + 1 != record.version)
            base::fail(Code::conflict, "another save of the job was committed meanwhile");
    } catch (const Error& error) {
        give_up(save, error);
        return false;
    }

    // Every rank has saved, so every rank has finished reading the checkpoint that it restored.
    if (ManagedJob* managed = leases_.managed(save.job)) managed->pinned_version = 0;
    catalog_.transaction([&] {
        GarbageByStore garbage;
        catalog_.commit(record, garbage);
        nodes_.inventories().collect(std::move(garbage));
        if (job.object.is_job()) checkpoints_.remote().on_commit(save.job, record.version, job.remote);
        retention_.retire(save.job);
    });

    if (job.object.kind != base::ObjectKind::parcel)
        base::log_info("committed version {} of job {}", record.version, base::quote(save.job));
    answer_up_to({save.job, save.attempt, save.sequence - 1},
                 Error(Code::conflict, "a later save was committed first"));
    answer_up_to(save, record.version);
    std::uint64_t size_bytes = 0;
    for (const schemas::PartRecord& part : record.parts) size_bytes += part.size_bytes;
    catalog_.publish(SaveCommitted{save.job, record.version, size_bytes});
    return true;
}

// A record on a node proves that every part of its save was durable. This catalog may not have heard that: the
// manager died before the commit, or this is a copy made before it. Giving such a save up could delete a checkpoint
// that was acknowledged, so it is committed.
void Saves::adopt_recorded_saves() {
    if (!catalog_.file().is_writable()) return;
    std::erase_if(inherited_, [&](const auto& save) { return !catalog_.open_save(save.second.key); });
    for (auto& [key, save] : inherited_) {
        const Node* holder = holder_of_record(save);
        const auto gathering = gatherings_.find(key);
        if (holder == nullptr || save.is_being_read || (gathering != gatherings_.end() && gathering->second.committing))
            continue;
        save.is_being_read = true;
        links_.read_record(*holder, *catalog_.open_save(save.key),
                           [this, key = key](const base::Result<schemas::CheckpointRecord>& record) {
                               const auto save = inherited_.find(key);
                               if (save == inherited_.end()) return;
                               save->second.is_being_read = false;
                               if (record.ok()) {
                                   commit(record.value());
                               } else {
                                   ++save->second.failed_reads;
                               }
                           });
    }
}

// Returns null once the record has failed to be read many times, since it must not hold its job up for ever.
const Node* Saves::holder_of_record(const InheritedSave& save) {
    constexpr unsigned most_failed_reads = 10;
    const std::optional<base::CheckpointId> id = catalog_.open_save(save.key);
    return id && save.failed_reads < most_failed_reads ? nodes_.holder_of_record(*id) : nullptr;
}

bool Saves::may_be_adopted(const std::string& job) {
    for (auto at = inherited_.lower_bound({job, 0, 0}); at != inherited_.end() && at->second.key.job == job; ++at) {
        if (!catalog_.open_save(at->second.key)) continue;
        if (!nodes_.has_inventories() || at->second.is_being_read || holder_of_record(at->second) != nullptr)
            return true;
    }
    return false;
}

bool Saves::has_adoptions_pending() {
    return std::ranges::any_of(inherited_, [&](const auto& save) { return may_be_adopted(save.second.key.job); });
}

void Saves::require_no_adoption(const std::string& job) {
    if (may_be_adopted(job)) base::fail(Code::try_again, "the job's last save may yet be committed");
}

void Saves::answer_up_to(const SaveKey& last, const base::Result<std::uint64_t>& result) {
    const auto end = gatherings_.upper_bound(key_of(last));
    for (auto at = gatherings_.lower_bound({last.job, 0, 0}); at != end; at = gatherings_.erase(at)) {
        for (const auto& [rank, committed] : at->second.waiting) committed(result);
    }
}

void Saves::release_waiting() {
    for (auto& [key, gathering] : gatherings_) {
        for (const auto& [rank, committed] : std::exchange(gathering.waiting, {})) committed(ask_again);
    }
}

}  // namespace ckpt::cdrm
