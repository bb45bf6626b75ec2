#include "em/supervisor.h"

#include <algorithm>

#include "common/base/clock.h"
#include "common/base/job_names.h"
#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/os/child_process.h"
#include "common/base/text.h"
#include "common/launch/rank_environment.h"
#include "em/recovery.h"
#include "schemas/stored.h"

namespace ckpt::em {

using base::Code;
using schemas::Cause;
using schemas::Ending;
using schemas::JobRecord;
using schemas::JobState;

namespace {

std::string memory_name(const JobRecord& job) {
    return fmt::format("run-{}-{}", job.run.hex(), job.memory.epoch);
}

// The nodes whose orders can differ. The ranks of a large job end one by one, and each end concerns its own node alone.
std::set<std::string> nodes_with_news(const JobRecord& before, const JobRecord& after) {
    const bool is_for_all = before.state != after.state || before.attempt != after.attempt ||
                            before.ranks.size() != after.ranks.size() || before.memory != after.memory ||
                            pending_signal(before) != pending_signal(after);
    std::set<std::string> nodes;
    if (is_for_all) {
        nodes = nodes_of(before);
        nodes.merge(nodes_of(after));
        nodes.insert(before.memory.nodes.begin(), before.memory.nodes.end());
    }
    for (std::size_t rank = 0; !is_for_all && rank < after.ranks.size(); ++rank) {
        if (before.ranks[rank] != after.ranks[rank]) nodes.insert(after.ranks[rank].node);
    }
    return nodes;
}

}  // namespace

std::set<std::string> nodes_of(const JobRecord& job) {
    std::set<std::string> nodes;
    for (const schemas::RankRecord& rank : job.ranks) nodes.insert(rank.node);
    return nodes;
}

schemas::JobSummary summarise(const JobRecord& job, std::uint64_t log_bytes) {
    schemas::JobSummary summary{
        .name = job.spec.name,
        .state = job.state,
        .reason = job.reason,
        .ranks = job.ranks.empty() ? job.spec.ranks : static_cast<std::uint32_t>(job.ranks.size()),
        .restarts = job.restarts,
        .exit_status = job.ending.exit_status,
        .command = job.spec.arguments,
        .submitted_unix_ms = job.submitted_unix_ms,
        .sweep = job.spec.sweep,
        .attempt = job.attempt,
        .outputs = job.spec.files.outputs,
        .log_bytes = log_bytes,
        .launcher = job.spec.launcher,
        .owner = job.owner};
    if (has_launcher(job)) return summary;
    for (const schemas::RankRecord& rank : job.ranks) summary.nodes.push_back(rank.node);
    return summary;
}

Supervisor::Supervisor(JobTable& table, Cluster& cluster) : table_(table), cluster_(cluster) {
    for (JobRecord& record : table_.active()) {
        Job& job = add(std::move(record));
        job.is_adopted = true;
        if (!job.record.credential.empty()) job.key = net::KeyPair::from_secret(job.record.credential).public_key;
    }
}

Supervisor::Job& Supervisor::add(JobRecord record) {
    hold(record);
    Job& job = jobs_.emplace_back(Job{std::move(record)});
    active_by_name_[job.record.spec.name] = &job;
    return job;
}

void Supervisor::hold(const JobRecord& job) {
    // Once the attempt has saved, its ranks are done with the checkpoint that they restored.
    const bool restoring = !job.ranks.empty() && cluster_.last_version(job.spec.name) == job.last_version_at_start;
    cluster_.hold(job.spec.name, {nodes_of(job), restoring ? job.restore_version : 0, job.spec.files.shipment,
                                  job.spec.arguments.at(0)});
}

Supervisor::Job* Supervisor::find(const std::string& name) {
    const auto job = active_by_name_.find(name);
    return job != active_by_name_.end() ? job->second : nullptr;
}

const JobRecord* Supervisor::active(const std::string& name) const {
    const Job* job = const_cast<Supervisor*>(this)->find(name);
    return job != nullptr ? &job->record : nullptr;
}

std::vector<const JobRecord*> Supervisor::active_jobs() const {
    std::vector<const JobRecord*> records;
    for (const Job& job : jobs_) {
        if (is_active(job.record.state)) records.push_back(&job.record);
    }
    return records;
}

JobRecord Supervisor::record(const std::string& name) const {
    if (const JobRecord* job = active(name)) return *job;
    if (std::optional<JobRecord> job = table_.find(name)) return *std::move(job);
    base::fail(Code::not_found, "there is no job {}; `ckpt jobs` lists them", base::quote(name));
}

Supervisor::Job* Supervisor::attempt_of(const schemas::RankKey& key) {
    Job* job = find(key.job);
    return job != nullptr && job->record.attempt == key.attempt && key.rank < job->record.ranks.size() ? job : nullptr;
}

std::uint64_t Supervisor::submit(const schemas::SubmitJob& request, const std::string& owner) {
    const schemas::JobSpec& spec = request.spec;
    base::check_users_job_name(spec.name);
    if (spec.ranks == 0 || spec.least_ranks > spec.ranks || spec.ranks > base::max_ranks || spec.arguments.empty()) {
        base::fail(Code::invalid, "a job needs a program, and 1 to {} ranks", base::max_ranks);
    }
    const std::optional<JobRecord> previous = table_.find(spec.name);
    if (previous && previous->run == request.run) return previous->first_cursor;
    cluster_.require_free(spec.name, request.run);

    const bool afresh = request.afresh || (previous && previous->state == JobState::finished);
    JobRecord job{.format = schemas::format_version,
                  .spec = spec,
                  .owner = owner,
                  .run = request.run,
                  .detached = request.detached,
                  .submitted_unix_ms = base::unix_ms(),
                  .first_cursor = afresh ? 0 : table_.logs().end_cursor(spec.name),
                  .first_version = request.afresh ? cluster_.last_version(spec.name) + 1
                                   : previous     ? previous->first_version
                                                  : 0};
    table_.transaction([&] {
        if (afresh) table_.erase(spec.name);
        table_.store(job);
        cluster_.note_run(spec.name);
    });
    add(job);
    step_listener_({std::nullopt, job, {}});
    review();
    return job.first_cursor;
}

void Supervisor::stop(const std::string& name, Cause cause, const std::string& text) {
    if (Job* job = find(name)) end_attempt(*job, {cause, text, 130});
    review();
}

std::vector<std::string> Supervisor::cancel_jobs_of(const std::string& owner, const std::string& text) {
    std::vector<std::string> names;
    for (const JobRecord* job : active_jobs()) {
        if (job->owner == owner) names.push_back(job->spec.name);
    }
    for (const std::string& name : names) stop(name, Cause::cancelled, text);
    return names;
}

void Supervisor::end_unseen(const std::string& name, std::uint64_t attempt, const Ending& ending) {
    Job* job = find(name);
    if (job == nullptr) return;
    JobRecord next = job->record;
    for (schemas::RankRecord& rank : next.ranks) rank.ended = true;
    next.state = JobState::stopping;
    next.attempt = attempt;
    next.ending = ending;
    next.signal.clear();
    next.saved_to_stop = false;
    advance(*job, std::move(next),
            {fmt::format("job {} {}", base::quote(name),
                         ending.cause == Cause::none ? "finished after the manager's backup was taken"
                                                     : "is stopped: " + ending.text)});
}

void Supervisor::end_rank(JobRecord& next, unsigned rank, const Ending& ending) const {
    constexpr std::size_t most_suspects = 64;
    next.ranks[rank].ended = true;
    if (ending.cause == Cause::none) return;
    next.ending = prevailing(next.ending, ending);
    std::erase(next.suspect_nodes, next.ranks[rank].node);
    next.suspect_nodes.push_back(next.ranks[rank].node);
    if (next.suspect_nodes.size() > most_suspects) next.suspect_nodes.erase(next.suspect_nodes.begin());
}

// Ends all ranks. The launcher's own ending counts only if no rank has reported one, since a rank's explains more.
void Supervisor::end_launcher(JobRecord& next, const Ending& ending) {
    for (schemas::RankRecord& rank : next.ranks) rank.ended = true;
    if (next.ending.cause == Cause::none) next.ending = ending;
}

void Supervisor::end_attempt(Job& job, const Ending& ending) {
    JobRecord next = job.record;
    next.ending = prevailing(next.ending, ending);
    advance(job, std::move(next));
}

void Supervisor::send_signal(const std::string& name, const std::string& signal) {
    base::parse_signal(signal);
    Job* job = find(name);
    if (job == nullptr || job->record.state != JobState::running)
        return stop(name, Cause::stopped, "stopped by SIG" + signal);
    JobRecord next = job->record;
    next.signal = signal;
    advance(*job, std::move(next));
}

void Supervisor::review() {
    std::erase_if(jobs_, [](const Job& job) { return !is_active(job.record.state); });
    if (jobs_.empty() || !table_.is_writable()) return;
    const std::vector<NodeView> nodes = cluster_.nodes();
    std::map<std::string, const NodeView*> by_name;
    for (const NodeView& node : nodes) by_name[node.name] = &node;
    for (Job& job : jobs_) notice_lost_ranks(job, by_name);
    start_waiting_jobs(nodes);
}

void Supervisor::notice_lost_ranks(Job& job, const std::map<std::string, const NodeView*>& nodes) {
    std::optional<JobRecord> next;
    for (unsigned rank = 0; rank < job.record.ranks.size() && !has_launcher(job.record); ++rank) {
        const schemas::RankRecord& placed = job.record.ranks[rank];
        const auto node = nodes.find(placed.node);
        const std::string why = node == nodes.end()                 ? "it is no longer a member"
                                : node->second->lost                ? node->second->reason
                                : node->second->boot != placed.boot ? "it was restarted"
                                                                    : "";
        if (placed.ended || why.empty()) continue;
        if (!next) next = job.record;
        end_rank(*next, rank,
                 {Cause::machine, fmt::format("lost {}, which ran rank {}: {}", placed.node, rank, why), 1});
    }
    if (next) advance(job, *std::move(next));
    // Version 1 kept its runs in a file apart from the catalog, so a run that was imported from there may have an
    // attempt that this catalog never began. Its saves would all be refused, so it is restarted.
    if (std::exchange(job.is_adopted, false) && job.record.state == JobState::running &&
        cluster_.current_attempt(job.record.spec.name) != job.record.attempt) {
        end_attempt(job, {Cause::machine, "the catalog does not know this attempt, so it could never save", 1});
    }
}

// The one place where a job changes: it draws the consequences, stores them, and only then acts on them.
void Supervisor::advance(Job& job, JobRecord next, std::vector<std::string> events) {
    const std::string name = next.spec.name;
    const bool ranks_left = std::ranges::count(next.ranks, false, &schemas::RankRecord::ended) > 0;
    if (next.state == JobState::running && next.ending.cause == Cause::none && job.rendezvous) {
        if (const auto rank = job.rendezvous->deserter()) {
            next.ending = {Cause::aborted, fmt::format("rank {} exited while the others still needed it", *rank), 1};
        }
    }
    const bool user_ended = next.ending.cause == Cause::stopped || next.ending.cause == Cause::cancelled;
    if (ranks_left && next.ending.cause != Cause::none) {
        next.state = JobState::stopping;
        next.reason = next.ending.text;
    } else if (!ranks_left && (next.state != JobState::waiting || user_ended)) {
        conclude_attempt(next, cluster_.last_version(name) > next.last_version_at_start);
        if (next.state == JobState::finished) next.first_version = cluster_.last_version(name) + 1;
        if (next.state == JobState::waiting) events.push_back(next.reason);
        if (next.state == JobState::failed)
            events.push_back(fmt::format("job {} failed: {}", base::quote(name), next.reason));
        if (next.state == JobState::cancelled)
            events.push_back(fmt::format("job {} was {}", base::quote(name), next.reason));
    }

    store_step(job.record, next, events);
    for (const std::string& event : events) base::log_info("{}", event);
    step_listener_({job.record.state, next, events});

    const std::set<std::string> nodes = nodes_with_news(job.record, next);
    job.record = std::move(next);
    if (job.record.ranks.empty()) job = {.record = job.record, .launcher_lost = job.launcher_lost};
    if (is_active(job.record.state)) {
        hold(job.record);
    } else {
        active_by_name_.erase(name);
        cluster_.release(name);
    }
    listener_(name, nodes);
}

// All that one step changes is one transaction: the attempt, the run, its log, its files and its remote record.
void Supervisor::store_step(const JobRecord& before, JobRecord& next, const std::vector<std::string>& events) {
    const std::string& name = next.spec.name;
    std::vector<schemas::OutputChunk> lines;
    lines.reserve(events.size());
    for (const std::string& event : events) lines.push_back({schemas::Stream::events, 0, event});
    table_.transaction([&] {
        if (before.state == JobState::waiting && next.state == JobState::running) {
            // This takes more than one round only if the run is older than the catalog, whose count of attempts then
            // starts from 0.
            while (next.attempt <= before.attempt) next.attempt = cluster_.begin_attempt(name, next.owner);
        }
        // A rank may still be frozen somewhere. A new attempt, which nobody runs, keeps it from ever committing.
        if (!is_active(next.state)) cluster_.begin_attempt(name, next.owner);
        // Earlier results go only when there are newer ones.
        if (next.state == JobState::finished) cluster_.remove_outputs_before(name, next.attempt);
        table_.store(next);
        table_.logs().append(name, lines, JobLogs::IfFull::leave_gap);
        if (is_active(next.state)) return;
        table_.inputs().erase(name);
        cluster_.note_run(name);
    });
}

std::vector<schemas::RankOrder> Supervisor::orders_for(const std::string& node, const base::BootId& boot) const {
    std::vector<schemas::RankOrder> orders;
    for (const Job& job : jobs_) {
        const JobRecord& record = job.record;
        const std::size_t processes = has_launcher(record) ? 1 : record.ranks.size();
        for (std::uint32_t rank = 0; rank < std::min(processes, record.ranks.size()); ++rank) {
            if (record.ranks[rank] != schemas::RankRecord{node, boot, false}) continue;
            orders.push_back({.key = {record.spec.name, record.attempt, rank},
                              .spec = record.spec,
                              .node = node,
                              .restore_version = record.restore_version,
                              .credential = record.credential,
                              .stop = record.state == JobState::stopping,
                              .size = static_cast<std::uint32_t>(record.ranks.size()),
                              .signal = has_launcher(record) ? "" : pending_signal(record),
                              .memory = memory_name(record)});
        }
    }
    return orders;
}

std::vector<std::string> Supervisor::memory_on(const std::string& node) const {
    std::vector<std::string> names;
    for (const JobRecord* job : active_jobs()) {
        if (std::ranges::count(job->memory.nodes, node) > 0 ||
            std::ranges::count(job->ranks, node, &schemas::RankRecord::node) > 0)
            names.push_back(memory_name(*job));
    }
    return names;
}

schemas::Member Supervisor::identify(const base::PublicKey& key) const {
    const auto job = std::ranges::find(jobs_, key, &Job::key);
    if (key.empty() || job == jobs_.end()) return {};
    return {schemas::Role::rank, job->record.owner, job->record.spec.name, job->record.attempt};
}

}  // namespace ckpt::em
