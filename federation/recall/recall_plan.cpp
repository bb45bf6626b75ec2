#include "federation/recall/recall_plan.h"

#include <algorithm>

#include "common/base/text.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

constexpr base::Duration answer_lasts = std::chrono::seconds(2);
constexpr base::Duration memory_lasts = std::chrono::seconds(60);

}  // namespace

std::optional<RecallTask> plan_recall(const RestoreRequest& request, const LocalHistory& local,
                                      const schemas::ClusterCard& self,
                                      const std::function<std::vector<Candidate>()>& foreign_jobs) {
    const std::uint64_t least = request.least;
    const std::uint64_t most = request.most;
    RecallTask task{.job = request.job, .least = std::max(least, request.best_local + 1), .most = most};
    const schemas::HomeJob* own = local.own;
    const auto is_wanted = [&](const schemas::RemoteVersion& version) {
        return version.checkpoint.version >= task.least && version.checkpoint.version <= most;
    };
    if (own != nullptr && std::ranges::any_of(own->record.versions, is_wanted)) {
        // A manager that has lost its job table knows from the record alone that the job had finished.
        if (least != most && local.first_version == 0) task.least = std::max(task.least, own->record.first_version);
        if (std::ranges::none_of(own->record.versions, is_wanted)) return std::nullopt;
        task.candidates.push_back({self, own->record});
        return task;
    }

    const std::uint64_t last = local.last_version;
    const bool wants_newest = least == 0 && most == UINT64_MAX;
    if (local.has_saved() || !(wants_newest || (least == most && least > last))) return std::nullopt;
    task.kind = RecallTask::Kind::automatic;
    task.candidates = foreign_jobs();
    if (last != 0 && own != nullptr) {
        std::erase_if(task.candidates, [&](const auto& other) { return other.record.lineage != own->origin.lineage; });
        task.least = std::max(least, own->origin.version + (request.best_local == last ? 1 : 0));
    }
    const auto has_news = [&](const Candidate& other) { return newest_version(other.record) >= task.least; };
    return std::ranges::any_of(task.candidates, has_news) ? std::optional(task) : std::nullopt;
}

RecallAttempts::Attempt* RecallAttempts::find(const std::string& job) {
    const auto found = attempts_.find(job);
    return found != attempts_.end() ? &found->second : nullptr;
}

RecallAttempts::Decision RecallAttempts::on_restore(const RestoreRequest& request, bool needs_recall, base::Time now) {
    const std::string range = fmt::format("{}..{} above ", request.least, request.most);
    const Attempt* last = find(request.job);
    if (last != nullptr && request.best_local != 0 && last->recalled.version == request.best_local) {
        // The recall may have fallen back to an older version than was wanted. Its caller must not be sent round again.
        const bool is_its_answer = last->question.starts_with(range) && now - last->ended < answer_lasts;
        if (is_its_answer || !needs_recall) return {{.warning = last->progress.warning}};
    }
    if (!needs_recall) {
        // A user may have asked for a recall by name. A restore that has nothing else waits for it.
        return {{last != nullptr && request.best_local == 0 ? last->progress.waiting : ""}};
    }
    const bool starts_recall = begin(request.job, range + std::to_string(request.best_local), now);
    const Attempt& attempt = attempts_.at(request.job);
    if (attempt.failure) throw base::Error(*attempt.failure);
    return {attempt.progress, starts_recall};
}

bool RecallAttempts::begin(const std::string& job, const std::string& question, base::Time now) {
    Attempt& attempt = attempts_[job];
    const bool is_repeat = attempt.question == question && attempt.recalled.version == 0;
    if (!attempt.progress.waiting.empty() || (is_repeat && now - attempt.ended < answer_lasts)) return false;
    const std::string waiting = fmt::format("looking for job {} in other clusters", base::quote(job));
    attempt = {++attempts_made_, question, {waiting, is_repeat}};
    return true;
}

void RecallAttempts::end(const std::string& job, base::Time now) {
    Attempt& attempt = attempts_.at(job);
    attempt.progress.waiting.clear();
    attempt.ended = now;
    expiries_.move(job, now + memory_lasts);
}

void RecallAttempts::expire(base::Time now) {
    while (const std::optional<std::string> job = expiries_.pop(now)) {
        if (const Attempt* attempt = find(*job); attempt != nullptr && attempt->progress.waiting.empty()) erase(*job);
    }
}

}  // namespace ckpt::federation
