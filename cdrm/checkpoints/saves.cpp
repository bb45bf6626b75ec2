// The part of Saves that decides who may write a job, and ends the saves that fail. Placing and committing are in
// saves_placement.cpp and saves_commit.cpp.
#include "cdrm/checkpoints/saves.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "common/base/job_names.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

using base::Code;
using base::Error;
using schemas::SaveKey;

Saves::Saves(Catalog& catalog, Nodes& nodes, NodeLinks& links, Leases& leases, Checkpoints& checkpoints,
             Retention& retention, Advisor& advisor, Clock clock)
    : catalog_(catalog),
      nodes_(nodes),
      links_(links),
      leases_(leases),
      checkpoints_(checkpoints),
      retention_(retention),
      advisor_(advisor),
      clock_(std::move(clock)) {
    for (const SaveKey& save : catalog.open_saves()) inherited_[key_of(save)] = {save};
    nodes_.on_change([this] { adopt_recorded_saves(); });
}

std::uint64_t Saves::begin_attempt(const std::string& job, const std::string& owner) {
    base::check_job_name(job);
    require_no_adoption(job);
    std::uint64_t attempt = 0;
    catalog_.transaction([&] {
        attempt = catalog_.begin_attempt(job, owner);
        give_up({job, attempt, 0}, Error(Code::conflict, "a newer run of the job has taken over"));
    });
    return attempt;
}

void Saves::require_free(const std::string& job, const base::LeaseId& contender) {
    const std::uint64_t attempt = catalog_.job(job).attempt;
    if (attempt > 0 && !checkpoints_.writers_are_known()) base::fail(Code::try_again, "the manager has just started");
    require_no_adoption(job);
    leases_.require_free(job, attempt, contender, clock_());
}

void Saves::require_current(const std::string& job, std::uint64_t attempt) {
    const std::uint64_t current = catalog_.job(job).attempt;
    if (attempt > current) {
        base::fail(Code::conflict,
                   "the manager's catalog is older than this run of job {}, so the run may not save; start it again",
                   base::quote(job));
    }
    if (attempt == 0 || attempt != current) {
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
        catalog_.file().require_room();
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
    if (request.failed_sequence == 0 || !catalog_.file().is_writable()) return;
    const JobRow job = catalog_.job(request.job);
    if (job.attempt == request.attempt && job.closed_sequence < request.failed_sequence) {
        give_up({request.job, request.attempt, request.failed_sequence}, Error(Code::unavailable, request.failure));
    }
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
    catalog_.transaction([&] {
        // A name that holds nothing passes to the checkpoint's owner, since whoever had it last has no claim to this
        // checkpoint.
        if (!catalog_.holds(head.save.job) && !catalog_.has_run(head.save.job))
            catalog_.set_owner(head.save.job, head.owner);
        catalog_.add_copy(record, garbage);
        catalog_.erase({staged.back().head.id}, garbage);
    });
    nodes_.inventories().collect(std::move(garbage));
    retention_.review(head.save.job);

    std::set<const Node*> holders;
    for (const schemas::SegmentRecord& segment : record.segments) {
        for (const base::StoreId& store : segment.stores) holders.insert(nodes_.states().holder_of(store));
    }
    holders.erase(nullptr);
    catalog_.after_commit([this, holders, record] {
        for (const Node* holder : holders) links_.write_record(*holder, record, [](bool) {});
    });
}

void Saves::give_up(const SaveKey& last, const Error& error) {
    GarbageByStore garbage;
    catalog_.close_saves(last, error.what(), garbage);
    nodes_.inventories().collect(std::move(garbage));
    retention_.review(last.job);
    catalog_.after_commit([this, last, error] { answer_up_to(last, error); });
    if (last.sequence != 0) catalog_.publish(SaveFailed{last.job, error.what()});
}

void Saves::on_tick() {
    adopt_recorded_saves();
    // A checkpoint that a restored catalog has yet to find may reuse the segments of a save that looks abandoned.
    if (!checkpoints_.leases_are_known() || nodes_.is_catching_up()) return;
    for (const SaveKey& save : catalog_.open_saves()) {
        if (!leases_.has_writer(save.job, save.attempt) && !may_be_adopted(save.job))
            give_up(save, Error(Code::unavailable, "its writer went away"));
    }
}

}  // namespace ckpt::cdrm
