#include "em/launcher_watch.h"

#include "common/base/units.h"
#include "em/recovery.h"

namespace ckpt::em {

using schemas::JobRecord;
using schemas::JobState;

LauncherWatch::Job& LauncherWatch::state_of(const JobRecord& job) {
    Job& state = jobs_[job.spec.name];
    if (state.run != job.run) state = {job.run};
    if (std::exchange(state.attempt, job.attempt) != job.attempt || job.ranks.empty()) state.ranks.clear();
    return state;
}

LauncherWatch::Job* LauncherWatch::attempt_of(const schemas::RankKey& key) {
    const JobRecord* job = supervisor_.active(key.job);
    if (job == nullptr || !has_launcher(*job) || job->attempt != key.attempt || key.rank >= job->ranks.size())
        return nullptr;
    return &state_of(*job);
}

void LauncherWatch::on_pulse(const schemas::LauncherPulse& pulse) {
    const JobRecord* job = supervisor_.active(pulse.job);
    if (job == nullptr || !has_launcher(*job) || job->run != pulse.run) return;
    state_of(*job).silence = {};
    supervisor_.set_launcher_lost(pulse.job, false);
}

schemas::RankPulse::Reply LauncherWatch::on_pulse(const schemas::RankPulse& pulse) {
    Job* state = attempt_of(pulse.key);
    if (state == nullptr) base::fail(base::Code::conflict, "this attempt of the job has ended");
    Rank& rank = state->ranks[pulse.key.rank];
    rank = {.host = pulse.host, .ended = rank.ended};
    const JobRecord& job = *supervisor_.active(pulse.key.job);
    return {job.state == JobState::stopping, pending_signal(job)};
}

void LauncherWatch::on_rank_end(const schemas::RankEnded& ended) {
    Job* state = attempt_of(ended.report.key);
    if (state == nullptr) return;
    state->ranks[ended.report.key.rank].ended = true;
    supervisor_.on_launched_rank_end(ended.report, ended.host);
}

// A launcher that has lost a machine exits as it would for a program that failed, but then a rank is unaccounted for.
void LauncherWatch::on_launcher_report(const schemas::RankReport& report) {
    const Job* state = attempt_of(report.key);
    const schemas::Ending ending = explain_launcher(report, "the launcher");
    if (state == nullptr || ending.cause != schemas::Cause::program) return;
    for (const auto& [number, rank] : state->ranks) {
        if (rank.ended) continue;
        return supervisor_.on_launched_rank_lost(
            report.key, fmt::format("lost rank {} on {}, and {}", number, rank.host, ending.text));
    }
}

void LauncherWatch::on_tick() {
    std::erase_if(jobs_, [&](const auto& job) {
        const JobRecord* record = supervisor_.active(job.first);
        return record == nullptr || !has_launcher(*record);
    });
    std::vector<std::string> names;
    for (const JobRecord* job : supervisor_.active_jobs()) {
        if (has_launcher(*job)) names.push_back(job->spec.name);
    }
    for (const std::string& name : names) check(name);
}

// A job whose ranks compute is left alone when only its `ckpt run` stalls, as it may on a crowded login node.
void LauncherWatch::check(const std::string& name) {
    const JobRecord* job = supervisor_.active(name);
    if (job == nullptr) return;
    Job& state = state_of(*job);
    state.silence += tick;
    bool is_computing = false;
    for (auto& [number, rank] : state.ranks) {
        if (rank.ended || job->state != JobState::running) continue;
        is_computing = true;
        if ((rank.silence += tick) <= timeout_) continue;
        return supervisor_.on_launched_rank_lost(
            {name, job->attempt, number}, fmt::format("lost rank {} on {}: it was silent for {}", number, rank.host,
                                                      base::format_duration(timeout_)));
    }
    if (!is_computing && is_run_silent(name)) supervisor_.set_launcher_lost(name, true);
}

bool LauncherWatch::is_run_silent(const std::string& job) const {
    const auto state = jobs_.find(job);
    return state != jobs_.end() && state->second.silence > timeout_;
}

}  // namespace ckpt::em
