#include "monitor/page/charts.h"

#include <algorithm>
#include <cmath>

#include "monitor/events.h"
#include "monitor/page/frame.h"
#include "monitor/verdict.h"

namespace ckpt::monitor::page {
namespace {

using schemas::Event;

std::string shade_of(std::optional<double> share) {
    return share ? fmt::format("share{}", std::lround(5 * *share)) : "unseen";
}

// The state that a job is in after the event, if that changes it. It is empty once the job has ended.
std::optional<std::string_view> state_after(const Event& event) {
    if (kinds::job_started.is(event) || kinds::job_restarted.is(event)) return "running";
    if (kinds::job_submitted.is(event) || kinds::job_waiting.is(event) || kinds::job_interrupted.is(event))
        return "waiting";
    if (kinds::job_finished.is(event) || kinds::job_failed.is(event) || kinds::job_stopped.is(event)) return "";
    return std::nullopt;
}

// The timeline's mark for this kind of event, drawn around x = 0. It is empty for a kind that has none.
Html sign_for(std::string_view kind) {
    if (kind == kinds::save_committed.name) return html(R"(<path class="commit" d="M0 1v12"/>)");
    if (kind == kinds::save_failed.name) return html(R"(<path class="cross" d="M-4 3l8 8M4 3l-8 8"/>)");
    if (kind == kinds::job_restarted.name) return html(R"(<path class="restart" d="M0 12l7 7-7 7-7-7z"/>)");
    const char* end = kind == kinds::job_finished.name  ? "finished"
                      : kind == kinds::job_failed.name  ? "failed"
                      : kind == kinds::job_stopped.name ? "stopped"
                                                        : nullptr;
    return end != nullptr ? html(R"(<circle class="end {}" cy="19" r="6"/>)", end) : Html();
}

// The events for a job's timeline. The log may have dropped the commit of a checkpoint that is still kept, or be
// younger than it, so such commits are filled in from the checkpoints.
std::vector<Event> history_of(const schemas::JobStatus& job, EventLog& log) {
    std::vector<Event> events = log.history(job.name, 120);
    std::erase_if(events,
                  [](const Event& event) { return !state_after(event) && sign_for(event.kind).markup.empty(); });
    const auto first = std::ranges::find_if(events, [](const Event& event) { return kinds::save_committed.is(event); });
    const std::uint64_t first_logged = first != events.end() ? first->version : UINT64_MAX;
    const std::size_t skipped = job.checkpoints.size() - std::min<std::size_t>(job.checkpoints.size(), 120);
    for (const schemas::CheckpointSummary& kept : std::span(job.checkpoints).subspan(skipped)) {
        if (kept.version >= first_logged) break;
        events.push_back({.unix_ms = kept.created_unix_ms,
                          .kind = std::string(kinds::save_committed.name),
                          .text = fmt::format("committed version {}", kept.version)});
    }
    return events;
}

}  // namespace

Html meter(const std::vector<std::pair<const char*, double>>& parts, double whole) {
    Html bars;
    double left = 0;
    for (const auto& [tone, amount] : parts) {
        if (amount <= 0 || whole <= 0) continue;
        const double width = std::max(100 * amount / whole, 0.5);
        bars += html(R"(<rect class="{}" x="{:.1f}%" width="{:.1f}%" height="100%"/>)", tone, left, width);
        left += width;
    }
    return html(R"(<svg class="meter" aria-hidden="true">{}</svg>)", bars);
}

Html idle_hours_card(std::span<const Week> weeks) {
    constexpr std::array days = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
    Html cells;
    double idle_sum = 0;
    unsigned hours_seen = 0;
    for (std::size_t hour = 0; hour < Week().size(); ++hour) {
        if (hour % 24 == 0) cells += html("<small>{}</small>", days[hour / 24]);
        double idle = 0;
        unsigned seen = 0;
        for (const Week& week : weeks) {
            idle += week[hour].value_or(0);
            seen += week[hour] ? 1 : 0;
        }
        const double share = seen > 0 ? idle / seen : 0;
        idle_sum += share;
        hours_seen += seen > 0 ? 1 : 0;
        cells += html(R"(<i class="{}" title="{} {:02}:00: {}"></i>)",
                      shade_of(seen > 0 ? std::optional(share) : std::nullopt), days[hour / 24], hour % 24,
                      seen > 0 ? fmt::format("{:.0f}% idle", 100 * share) : "not seen yet");
    }
    cells += html("<small></small>");
    for (int hour = 0; hour < 24; hour += 3) cells += html(R"(<small class="hour">{:02}</small>)", hour);

    Html scale;
    for (int share = 0; share <= 5; ++share) scale += html(R"(<i class="share{}"></i>)", share);
    const std::string summary =
        hours_seen == 0 ? "Nothing has been seen yet."
        : hours_seen < Week().size()
            ? fmt::format("Idle for {:.0f}% of the time seen so far. The rest fills in over a week.",
                          100 * idle_sum / hours_seen)
            : fmt::format("Idle for {:.0f}% of the week, by the manager's clock.", 100 * idle_sum / hours_seen);
    return card(
        "Idle hours", html(R"(<div class="legend scale">never&nbsp;{}&nbsp;always</div>)", scale),
        html(R"(<div class="week" role="img" aria-label="{0}">{1}</div><p class="muted">{0}</p>)", summary, cells));
}

Html idle_hours_thumbnail(const Week& week) {
    Html cells;
    for (const std::optional<float>& share : week) cells += html(R"(<i class="{}"></i>)", shade_of(share));
    return html(R"(<div class="week" title="Its idle hours over the week">{}</div>)", cells);
}

Html timeline(const schemas::JobStatus& job, EventLog& log, std::int64_t now_ms) {
    const std::vector<Event> events = history_of(job, log);
    // The timeline of a job that has ended stops at its last event. Otherwise all of it would shrink to the left as
    // time passes.
    std::int64_t to = is_active(job) || !job.has_run || events.empty() ? now_ms : 0;
    std::int64_t from = events.empty() ? job.run.submitted_unix_ms : events[0].unix_ms;
    for (const Event& event : events) {
        from = std::min(from, event.unix_ms);
        to = std::max(to, event.unix_ms);
    }
    const auto percent = [&](std::int64_t unix_ms) {
        return 100 * static_cast<double>(unix_ms - from) / static_cast<double>(std::max<std::int64_t>(to - from, 1));
    };

    Html spans;
    Html signs;
    std::optional<std::string_view> state;  // not known before the first change
    std::int64_t since = from;
    const auto end_span = [&](std::string_view tone, std::int64_t until) {
        if (!tone.empty() && until > since) {
            spans += html(
                R"(<rect class="span {0}" x="{1:.2f}%" width="{2:.2f}%" y="15" height="8"><title>{0}</title></rect>)",
                tone, percent(since), percent(until) - percent(since));
        }
        since = until;
    };
    for (const Event& event : events) {
        if (const Html sign = sign_for(event.kind); !sign.markup.empty()) {
            signs += html(R"(<svg x="{:.2f}%"><title>{}: {}</title>{}</svg>)", percent(event.unix_ms),
                          local_time(event.unix_ms, "%a %T"), event.text, sign);
        }
        const std::optional<std::string_view> next = state_after(event);
        if (!next) continue;
        end_span(state.value_or(next->empty() || kinds::job_interrupted.is(event) ? "running" : ""), event.unix_ms);
        state = next;
    }
    if (is_active(job)) end_span(job.run.state == schemas::JobState::waiting ? "waiting" : "running", to);
    return html(
        R"(<div><svg class="timeline" role="img" aria-label="timeline"><line class="track" x2="100%" y1="19" y2="19"/>)"
        R"({}{}</svg><div class="axis">{}{}{}</div></div>)",
        spans, signs, age(from, now_ms), age(from + (to - from) / 2, now_ms), age(to, now_ms));
}

Html timeline_legend() {
    const auto item = [](const char* box, const Html& sign, const char* words) {
        return html(R"(<li><svg width="12" height="12" viewBox="{}">{}</svg>{}</li>)", box, sign, words);
    };
    const auto span = [](const char* tone) {
        return html(R"(<rect class="span {}" y="3" width="14" height="8"/>)", tone);
    };
    return html(R"(<ul class="legend">{}{}{}{}{}</ul>)", item("0 0 14 14", span("running"), "running"),
                item("0 0 14 14", span("waiting"), "waiting"),
                item("-7 0 14 14", sign_for(kinds::save_committed.name), "checkpoint"),
                item("-7 12 14 14", sign_for(kinds::job_restarted.name), "restart"),
                item("-7 0 14 14", sign_for(kinds::save_failed.name), "failed save"));
}

}  // namespace ckpt::monitor::page
