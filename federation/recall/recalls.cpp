#include "federation/recall/recalls.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;
using base::Code;
using Kind = RecallTask::Kind;

constexpr base::Duration answer_lasts = 2s;
constexpr base::Duration memory_lasts = 60s;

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

// Another cluster's job counts only for a name that has none. A recall alone is no history.
bool Recalls::has_own_history(const std::string& job) {
    const schemas::HomeJob* own = context_.ledger.job(job);
    const std::uint64_t last = context_.site.last_version(job);
    return last != 0 && (own == nullptr || own->origin.local_version != last);
}

std::set<std::string> Recalls::foreign_owners(const std::string& job, bool on_request) {
    std::set<std::string> owners;
    if (!on_request && has_own_history(job)) return owners;
    const schemas::HomeJob* own = context_.ledger.job(job);
    for (const Candidate& candidate : candidates_for(job, on_request)) {
        if (own != nullptr && own->origin.lineage == candidate.record.lineage) continue;  // it has an owner here now
        for (const schemas::RemoteVersion& version : candidate.record.versions) owners.insert(version.checkpoint.owner);
    }
    return owners;
}

std::optional<RecallTask> Recalls::plan(const std::string& job, std::uint64_t least, std::uint64_t most,
                                        std::uint64_t best_local) {
    RecallTask task{.job = job, .least = std::max(least, best_local + 1), .most = most};
    const schemas::HomeJob* own = context_.ledger.job(job);
    const auto is_wanted = [&](const schemas::RemoteVersion& version) {
        return version.checkpoint.version >= task.least && version.checkpoint.version <= most;
    };
    if (own != nullptr && std::ranges::any_of(own->record.versions, is_wanted)) {
        // A manager that has lost its job table knows from the record alone that the job had finished.
        if (least != most && context_.site.first_version(job) == 0)
            task.least = std::max(task.least, own->record.first_version);
        if (std::ranges::none_of(own->record.versions, is_wanted)) return std::nullopt;
        task.candidates.push_back({context_.own_card(), own->record});
        return task;
    }

    const std::uint64_t last = context_.site.last_version(job);
    const bool wants_newest = least == 0 && most == UINT64_MAX;
    if (has_own_history(job) || !(wants_newest || (least == most && least > last))) return std::nullopt;
    task.kind = Kind::automatic;
    task.candidates = candidates_for(job, false);
    if (last != 0 && own != nullptr) {
        std::erase_if(task.candidates, [&](const auto& other) { return other.record.lineage != own->origin.lineage; });
        task.least = std::max(least, own->origin.version + (best_local == last ? 1 : 0));
    }
    const auto has_news = [&](const Candidate& other) { return newest_version(other.record) >= task.least; };
    return std::ranges::any_of(task.candidates, has_news) ? std::optional(task) : std::nullopt;
}

Recalls::Progress Recalls::before_restore(const std::string& job, std::uint64_t least, std::uint64_t most,
                                          std::uint64_t best_local) {
    if (!context_.config.obstacle.empty()) return {};
    const auto is_new = [](const auto& status) { return status.second.is_new; };
    if (best_local == 0 && std::ranges::any_of(context_.peer_status, is_new))
        return {"asking a new peer what it holds", true};
    const auto last = attempts_.find(job);
    const Attempt* attempt = last != attempts_.end() ? &last->second : nullptr;
    const bool was_recalled = attempt != nullptr && best_local != 0 && attempt->recalled.version == best_local;
    const bool is_running = attempt != nullptr && !attempt->waiting.empty();
    // What was recalled may be an older version than was wanted, and its caller must not be sent round again.
    const std::string range = fmt::format("{}..{} above ", least, most);
    if (was_recalled && attempt->question.starts_with(range) && base::now() - attempt->ended < answer_lasts)
        return {.warning = attempt->warning};

    std::optional<RecallTask> task = plan(job, least, most, best_local);
    if (!task) {
        if (is_running && best_local == 0) return {attempt->waiting};  // it has been asked for by name
        return {.warning = was_recalled ? attempt->warning : ""};
    }
    attempt = &pursue(range + std::to_string(best_local), *std::move(task));
    if (attempt->failure) throw base::Error(*attempt->failure);
    return {attempt->waiting, attempt->is_retry, attempt->warning};
}

schemas::RecallJob::Reply Recalls::on_request(const schemas::RecallJob& request, const base::PublicKey& home) {
    base::check_users_job_name(request.job);
    if (!context_.config.obstacle.empty()) throw base::Error(Code::invalid, context_.config.obstacle);
    const auto last = attempts_.find(request.job);
    const Attempt* attempt = last != attempts_.end() ? &last->second : nullptr;
    if (attempt == nullptr || attempt->question != request.request.hex()) {
        context_.site.require_free(request.job, request.request);
        RecallTask task{Kind::requested, request.job, candidates_for(request.job, true), request.version};
        if (request.version != 0) task.most = request.version;
        std::erase_if(task.candidates, [&](const auto& other) { return !home.empty() && other.home.key != home; });
        attempt = &pursue(request.request.hex(), std::move(task));
    }
    if (!attempt->waiting.empty()) return {attempt->waiting};
    if (attempt->failure) throw base::Error(*attempt->failure);
    if (attempt->recalled.version == 0) {
        base::fail(Code::not_found, "{} is not kept in other clusters; see `ckpt ls --remote`",
                   base::describe_version(request.job, request.version));
    }
    return attempt->recalled;
}

// A job has one task at a time, so another question waits its turn. An answer is left standing for a moment, for
// whoever asked to pick it up.
const Recalls::Attempt& Recalls::pursue(const std::string& question, RecallTask task) {
    const std::string job = task.job;
    Attempt& attempt = attempts_[job];
    if (!attempt.waiting.empty()) return attempt;
    const bool is_repeat = attempt.question == question && attempt.recalled.version == 0;
    if (is_repeat && base::now() - attempt.ended < answer_lasts) return attempt;
    attempt = {++attempts_made_, question, fmt::format("looking for job {} in other clusters", base::quote(job)),
               is_repeat};

    task.self = context_.own_card();
    task.self.address = own_address_();
    const auto current = [this, job, number = attempt.number]() -> Attempt* {
        const auto found = attempts_.find(job);
        return found != attempts_.end() && found->second.number == number ? &found->second : nullptr;
    };
    const auto say = [this, current](const std::string& text) {
        context_.loop.post([current, text] {
            if (Attempt* running = current()) running->waiting = text;
        });
    };
    ++running_;
    workers_.run([this, task,
                  say](const CancelToken& cancel) { return task.run(context_.identity, context_.nodes, say, cancel); },
                 [this, task, current, last = context_.site.last_version(job)](const auto& outcome) {
                     --running_;
                     Attempt* ended = current();
                     if (ended == nullptr) return;
                     ended->waiting.clear();
                     ended->ended = base::now();
                     try {
                         publish(*ended, task, outcome.value(), last);
                     } catch (...) {
                         ended->failure = base::current_error();
                     }
                 });
    return attempt;
}

// This cluster's own version keeps its number, so that it never hides a newer one whose nodes come back.
void Recalls::publish(Attempt& attempt, const RecallTask& task, const RecallTask::Outcome& outcome,
                      std::uint64_t last_version_before) {
    const std::string& name = task.job;
    attempt.warning = outcome.warning;
    if (outcome.staged_name.empty()) return;
    const std::uint64_t last = context_.site.last_version(name);
    schemas::CheckpointRecord head = outcome.checkpoint;
    head.save.job = name;
    const schemas::HomeJob* known = context_.ledger.job(name);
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
        if (task.kind == Kind::requested) job.origin.version = job.origin.newest_version;  // the choice stands
        job.record.ancestors = source.ancestors;
        job.record.ancestors.push_back(source.lineage);
        ++job.record.revision;
        context_.ledger.store(job);
    }
    context_.site.publish(outcome.staged_name, head);
    attempt.recalled = {"", outcome.source.home.name, outcome.checkpoint.version, head.version};
    base::log_info("recalled {} from other clusters", base::describe_version(name, head.version));
}

std::set<std::uint64_t> Recalls::dismiss(const std::string& job) {
    attempts_.erase(job);
    std::set<std::uint64_t> versions;
    if (has_own_history(job)) return versions;  // which has the same effect
    for (const Candidate& candidate : candidates_for(job, false)) {
        context_.ledger.dismiss({candidate.home.key, candidate.record.lineage});
        for (const schemas::RemoteVersion& version : candidate.record.versions)
            versions.insert(version.checkpoint.version);
    }
    return versions;
}

bool Recalls::pins(const std::string& job, std::uint64_t version) const {
    const auto attempt = attempts_.find(job);
    return attempt != attempts_.end() && attempt->second.recalled.version == version;
}

void Recalls::on_tick() {
    std::erase_if(attempts_, [](const auto& attempt) {
        return attempt.second.waiting.empty() && base::now() - attempt.second.ended > memory_lasts;
    });
}

}  // namespace ckpt::federation
