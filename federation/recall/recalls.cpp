#include "federation/recall/recalls.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using base::Code;
using Kind = RecallTask::Kind;

}  // namespace

std::vector<Candidate> Recalls::candidates_for(const std::string& job, bool even_dismissed) {
    std::vector<Candidate> candidates;
    for (const Deposit& deposit : context_.ledger.deposits_of(job)) {
        if (deposit.dismissed && !even_dismissed) continue;
        const auto [record, signer] = open_record(context_.ledger.record(deposit.key));
        const schemas::ClusterCard& home = context_.ledger.peer(deposit.key.home)->card;
        candidates.push_back({home, record, deposit.takeover, HomeState::silent, signer});
    }
    return candidates;
}

LocalHistory Recalls::history_of(const std::string& job) {
    return {context_.ledger.job(job), context_.site.last_version(job), context_.site.first_version(job)};
}

std::set<std::string> Recalls::foreign_owners(const std::string& job, bool on_request) {
    std::set<std::string> owners;
    if (!on_request && history_of(job).has_saved()) return owners;
    const schemas::HomeJob* own = context_.ledger.job(job);
    for (const Candidate& candidate : candidates_for(job, on_request)) {
        if (own != nullptr && own->origin.lineage == candidate.record.lineage) continue;  // it has an owner here now
        for (const schemas::RemoteVersion& version : candidate.record.versions) owners.insert(version.checkpoint.owner);
    }
    return owners;
}

Recalls::Progress Recalls::before_restore(const std::string& job, std::uint64_t least, std::uint64_t most,
                                          std::uint64_t best_local) {
    if (!context_.config.obstacle.empty()) return {};
    if (best_local == 0 && context_.peer_status.any_is_new()) return {"asking a new peer what it holds", true};
    const RestoreRequest request{job, least, most, best_local};
    const std::optional<RecallTask> task =
        plan_recall(request, history_of(job), context_.own_card(), [&] { return candidates_for(job, false); });
    const RecallAttempts::Decision decision = attempts_.on_restore(request, task.has_value(), base::now());
    if (decision.starts_recall) start(*task);
    return decision.progress;
}

schemas::RecallJob::Reply Recalls::on_request(const schemas::RecallJob& request, const base::PublicKey& home) {
    base::check_users_job_name(request.job);
    if (!context_.config.obstacle.empty()) throw base::Error(Code::invalid, context_.config.obstacle);
    const Attempt* attempt = attempts_.find(request.job);
    if (attempt == nullptr || attempt->question != request.request.hex()) {
        context_.site.require_free(request.job, request.request);
        RecallTask task{Kind::requested, request.job, candidates_for(request.job, true), request.version};
        if (request.version != 0) task.most = request.version;
        std::erase_if(task.candidates, [&](const auto& other) { return !home.empty() && other.home.key != home; });
        if (attempts_.begin(request.job, request.request.hex(), base::now())) start(std::move(task));
        attempt = attempts_.find(request.job);
    }
    if (!attempt->progress.waiting.empty()) return {attempt->progress.waiting};
    if (attempt->failure) throw base::Error(*attempt->failure);
    if (attempt->recalled.version == 0) {
        base::fail(Code::not_found, "{} is not kept in other clusters; see `ckpt ls --remote`",
                   base::describe_version(request.job, request.version));
    }
    return attempt->recalled;
}

void Recalls::start(RecallTask task) {
    task.self = context_.own_card();
    task.self.address = own_address_();
    // `ckpt rm` may dismiss the attempt while its task runs, and another may take its place. The task is then ignored.
    const auto current = [this, job = task.job, number = attempts_.find(task.job)->number] {
        Attempt* attempt = attempts_.find(job);
        return attempt != nullptr && attempt->number == number ? attempt : nullptr;
    };
    const auto say = [&workers = workers_, current](const std::string& text) {
        workers.post([current, text] {
            if (Attempt* running = current()) running->progress.waiting = text;
        });
    };
    workers_.run([this, task,
                  say](const CancelToken& cancel) { return task.run(context_.identity, context_.nodes, say, cancel); },
                 [this, task, current, last = context_.site.last_version(task.job)](const auto& outcome) {
                     --running_;
                     Attempt* ended = current();
                     if (ended == nullptr) return;
                     attempts_.end(task.job, base::now());
                     const auto published = base::capture([&] { publish(*ended, task, outcome.value(), last); });
                     if (!published.ok()) ended->failure = published.error();
                 });
    ++running_;
}

// This cluster's own version keeps its number, so that it never hides a newer one whose nodes come back.
void Recalls::publish(Attempt& attempt, const RecallTask& task, const RecallTask::Outcome& outcome,
                      std::uint64_t last_version_before) {
    const std::string& name = task.job;
    attempt.progress.warning = outcome.warning;
    if (outcome.staged_name.empty()) return;
    const std::uint64_t last = context_.site.last_version(name);
    schemas::CheckpointRecord head = outcome.checkpoint;
    head.save.job = name;
    const schemas::HomeJob* known = context_.ledger.job(name);
    std::optional<schemas::HomeJob> continued;
    if (task.kind == Kind::own) {
        const auto is_it = [&](const schemas::RemoteVersion& kept) { return kept.checkpoint.version == head.version; };
        if (known == nullptr || std::ranges::none_of(known->record.versions, is_it))
            base::fail(Code::unavailable, "{} was removed meanwhile", base::describe_version(name, head.version));
    } else {
        if (last != last_version_before)
            base::fail(Code::conflict, "job {} was saved while it was being recalled", base::quote(name));
        head.version = std::max(head.version, last + 1);
        const schemas::RemoteRecord& source = outcome.source.record;
        schemas::HomeJob job = known != nullptr ? *known : new_home_job(name);
        job.origin = {
            outcome.source.home.key, source.lineage, source.reader_secret, outcome.checkpoint.version, head.version,
            newest_version(source),  source.hosts};
        // A user may have chosen an old version. A later restore must not recall the newer ones over it.
        if (task.kind == Kind::requested) job.origin.version = job.origin.newest_version;
        job.record.ancestors = source.ancestors;
        job.record.ancestors.push_back(source.lineage);
        ++job.record.revision;
        continued = std::move(job);
    }
    context_.site.transaction([&] {
        context_.site.publish(outcome.staged_name, head);
        if (continued) context_.ledger.store(*continued);
    });
    attempt.recalled = {"", outcome.source.home.name, outcome.checkpoint.version, head.version};
    base::log_info("recalled {} from other clusters", base::describe_version(name, head.version));
}

std::set<std::uint64_t> Recalls::dismiss(const std::string& job) {
    attempts_.erase(job);
    std::set<std::uint64_t> versions;
    if (history_of(job).has_saved()) return versions;  // Other clusters' jobs are passed by already.
    for (const Candidate& candidate : candidates_for(job, false)) {
        context_.ledger.dismiss({candidate.home.key, candidate.record.lineage});
        for (const schemas::RemoteVersion& version : candidate.record.versions)
            versions.insert(version.checkpoint.version);
    }
    return versions;
}

bool Recalls::pins(const std::string& job, std::uint64_t version) {
    const Attempt* attempt = attempts_.find(job);
    return attempt != nullptr && attempt->recalled.version == version;
}

}  // namespace ckpt::federation
