// What agents, launchers and ranks report about a running attempt.
#include <algorithm>
#include <csignal>

#include "em/recovery.h"
#include "em/supervisor.h"

namespace ckpt::em {

using base::Code;
using schemas::Cause;
using schemas::Ending;
using schemas::JobRecord;
using schemas::JobState;

std::vector<schemas::RankKey> Supervisor::on_reports(const std::string& node,
                                                     const std::vector<schemas::RankReport>& reports) {
    std::map<std::string, JobRecord> changed;
    std::set<std::string> written;
    std::vector<schemas::RankKey> deferred;
    table_.transaction([&] {
        for (const schemas::RankReport& report : reports) {
            Job* job = attempt_of(report.key);
            const unsigned rank = report.key.rank;
            if (job == nullptr || job->record.ranks[rank].node != node || job->record.ranks[rank].ended) continue;
            // A running job waits for room, as it would at a full pipe. One that is being stopped must be able to end.
            const bool can_wait = job->record.state == JobState::running;
            if (!table_.logs().append(report, can_wait ? JobLogs::IfFull::refuse : JobLogs::IfFull::leave_gap)) {
                deferred.push_back(report.key);
                continue;
            }
            written.insert(report.key.job);
            if (report.state == schemas::RankState::running) continue;
            JobRecord& next = changed.try_emplace(report.key.job, job->record).first->second;
            if (has_launcher(next)) {
                end_launcher(next, explain_launcher(report, next.spec.launcher));
                continue;
            }
            const Ending ending = explain(report, node);
            end_rank(next, rank, ending);
            if (job->rendezvous && report.state == schemas::RankState::exited && ending.cause == Cause::none) {
                job->rendezvous->exited(rank);
            }
        }
    });
    for (const std::string& name : written) listener_(name, {});
    for (auto& [name, next] : changed) advance(*find(name), std::move(next));
    const auto is_waiting = [](const Job& job) { return job.record.state == JobState::waiting; };
    if (!changed.empty() && std::ranges::any_of(jobs_, is_waiting)) review();
    return deferred;
}

void Supervisor::on_launched_rank_end(const schemas::RankReport& report, const std::string& host) {
    Job* job = attempt_of(report.key);
    if (job == nullptr || report.state == schemas::RankState::stopped) return;
    // Once one rank has failed, a launcher ends the rest, and its SIGTERM can reach a program before it reaches that
    // program's `ckpt rank`. Such a death is no new failure, so it is ignored.
    if (job->record.state == JobState::stopping && report.signal == SIGTERM) return;
    const Ending ending = explain(report, host);
    if (ending.cause == Cause::none && job->rendezvous) job->rendezvous->exited(report.key.rank);
    if (ending.cause != Cause::none || (job->rendezvous && job->rendezvous->deserter())) end_attempt(*job, ending);
}

// The cause is not Cause::machine, which is retried without end: the launcher picks the machines, and may pick the lost
// one every time.
void Supervisor::on_launched_rank_lost(const schemas::RankKey& key, const std::string& text) {
    Job* job = attempt_of(key);
    if (job != nullptr && job->record.state == JobState::running) end_attempt(*job, {Cause::killed, text, 1});
}

void Supervisor::set_launcher_lost(const std::string& name, bool lost) {
    Job* job = find(name);
    if (job == nullptr || std::exchange(job->launcher_lost, lost) == lost) return;
    if (lost && !job->record.ranks.empty()) {
        JobRecord next = job->record;
        end_launcher(next, {Cause::machine, "lost the `ckpt run` that ran " + next.spec.launcher, 1});
        advance(*job, std::move(next));
    }
    review();
}

void Supervisor::on_stop_request(const schemas::StopRanks& request) {
    if (Job* job = attempt_of(request.key)) {
        end_attempt(*job, {request.restart ? Cause::link : Cause::aborted, request.reason, 1});
    }
}

void Supervisor::on_saved_to_stop(const schemas::RankKey& key) {
    Job* job = attempt_of(key);
    if (job == nullptr) return;
    JobRecord next = job->record;
    next.saved_to_stop = true;
    advance(*job, std::move(next));
}

void Supervisor::on_memory_use(const schemas::UsesMemory& use) {
    Job* job = attempt_of(use.key);
    if (job == nullptr) return;
    JobRecord next = job->record;
    next.memory.nodes.clear();
    for (const schemas::RankRecord& rank : next.ranks) next.memory.nodes.push_back(rank.node);
    // A checkpoint in memory is progress, though the catalog has not seen it.
    if (use.restored_attempt > next.memory.restored_attempt) next.barren_attempts = 0;
    if (use.restored_attempt != 0) next.memory = {next.memory.nodes, next.memory.epoch, use.restored_attempt};
    advance(*job, std::move(next));
}

void Supervisor::on_join(const schemas::JoinRanks& request, launch::Rendezvous::Joined joined) {
    Job* job = attempt_of(request.key);
    if (job == nullptr) base::fail(Code::conflict, "this attempt of the job has ended");
    // The addresses are stored before any rank hears them, since a rank that has heard does not ask a new manager.
    const std::vector<std::string>& known = job->record.addresses;
    if (!known.empty() && known[request.key.rank] == request.address) return joined(known);
    if (!job->rendezvous) job->rendezvous.emplace(job->record.ranks.size());
    job->rendezvous->join(request.key.rank, request.address, [this, job, joined = std::move(joined)](const auto& all) {
        if (!all.empty() && job->record.addresses.empty()) {
            JobRecord next = job->record;
            next.addresses = all;
            table_.store(next);
            job->record = std::move(next);
        }
        joined(all);
    });
    if (job->rendezvous->deserter()) advance(*job, job->record);
}

void Supervisor::on_leave(const schemas::RankKey& key) {
    if (Job* job = attempt_of(key); job != nullptr && job->rendezvous) job->rendezvous->leave(key.rank);
}

void Supervisor::release_waiting() {
    for (Job& job : jobs_) {
        if (job.rendezvous) job.rendezvous->release_waiting();
    }
}

}  // namespace ckpt::em
