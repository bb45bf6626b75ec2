#include "monitor/survey.h"

#include <algorithm>
#include <utility>

#include "monitor/verdict.h"
#include "monitor/wording.h"

namespace ckpt::monitor {

using namespace std::chrono_literals;

void Survey::fresh(Done done) {
    constexpr std::size_t most_waiting = 1000;
    if (waiting_for_next_.size() >= most_waiting)
        return done(base::Error(base::Code::try_again, "too many are asking for the status"));
    waiting_for_next_.push_back(std::move(done));
    if (waiting_.empty()) begin();
}

void Survey::recent(Done done) {
    if (last_ && base::now() < rest_until_) return done(last_);
    if (waiting_.empty()) return fresh(std::move(done));
    waiting_.push_back(std::move(done));
}

void Survey::begin() {
    waiting_ = std::exchange(waiting_for_next_, {});
    cost_ = {};
    draft_ = nullptr;
    work();
}

// Does one small piece of the survey, and returns whether there is more to do.
bool Survey::step() {
    if (!draft_) {
        draft_ = std::make_shared<Snapshot>(Snapshot{cluster_.outline()});
        draft_->requests = cluster_.requests();
        names_ = cluster_.job_names();
        names_.insert(names_.end(), recorder_.recent_jobs().begin(), recorder_.recent_jobs().end());
        std::ranges::sort(names_, [](const auto& a, const auto& b) { return in_natural_order(b, a); });
        names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
        std::ranges::sort(draft_->status.nodes, in_natural_order, &schemas::NodeSummary::name);
        return true;
    }
    schemas::ClusterStatus& status = draft_->status;
    std::vector<Week>& idle_hours = draft_->idle_hours;
    if (!names_.empty()) {
        schemas::JobStatus job = cluster_.job(names_.back());
        names_.pop_back();
        if (job.has_run && job.run.state == schemas::JobState::running)
            job.running_seconds = base::to_ms(recorder_.running_time(job.name)) / 1000;
        if (exists(job)) status.jobs.push_back(std::move(job));
        return true;
    }
    if (idle_hours.size() < status.nodes.size()) {
        idle_hours.push_back(cluster_.idle_hours(status.nodes[idle_hours.size()].name));
        return true;
    }
    draft_->verdict = judge(status);
    return false;
}

void Survey::work() {
    const base::Time started = base::now();
    const base::Result<bool> more = base::capture([&] {
        while (step()) {
            if (base::now() - started >= 5ms) return true;
        }
        return false;
    });
    cost_ += base::now() - started;
    if (more.ok() && more.value()) {
        pause_ = loop_.after(1ms, [this] { work(); });
        return;
    }

    last_ = more.ok() ? std::move(draft_) : nullptr;
    rest_until_ = base::now() + std::max<base::Duration>(1s, 20 * cost_);
    const Outcome outcome = more.ok() ? Outcome(last_) : Outcome(more.error());
    for (const Done& done : std::exchange(waiting_, {})) done(outcome);
    if (waiting_.empty() && !waiting_for_next_.empty()) {
        pause_ = loop_.after(1ms, [this] {
            if (waiting_.empty() && !waiting_for_next_.empty()) begin();
        });
    }
}

}  // namespace ckpt::monitor
