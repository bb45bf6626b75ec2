#include "monitor/page/frame.h"

#include <algorithm>
#include <utility>

#include "monitor/wording.h"

namespace ckpt::monitor::page {

using schemas::Safety;

Html document(const Snapshot& snapshot, const std::string& subject, const Html& content) {
    const schemas::ClusterStatus& status = snapshot.status;
    const std::string verdict = describe(snapshot.verdict.safety);
    Html pills;
    if (!subject.empty()) pills += pill(name_of(snapshot.verdict.safety), "cluster: " + verdict);
    if (status.insecure) pills += pill("error", "INSECURE: nothing is encrypted or authenticated");
    return html(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{} · gridckpt</title>
<link rel="stylesheet" href="style.css"><link rel="icon" href="icon.svg"><script src="refresh.js" defer></script>
</head><body><div id="stale" role="alert">The manager is not answering. What you see is out of date.</div>
<main><header class="top"><a href="./"><img src="icon.svg" width="18" height="18" alt="">gridckpt</a>{}
<small>version {} · as of {}</small></header>
{}</main></body></html>
)",
                subject.empty() ? verdict : subject, pills, status.version, local_time(status.unix_ms, "%a %F %T %Z"),
                content);
}

Html card(const std::string& title, const Html& aside, const Html& content) {
    return html("<section class=\"card\"><header><h2><bdi>{}</bdi></h2>{}</header>{}</section>\n", title, aside,
                content);
}

Html pill(std::string_view tone, std::string_view text) {
    return html(R"(<span class="pill {}">{}</span>)", tone, text);
}

Html banner(Safety safety, const std::string& headline, const Html& details) {
    const char* sign = safety == Safety::safe           ? "M7 12.5l3.4 3.4L17 9"
                       : safety == Safety::unknown      ? "M7 12h0M12 12h0M17 12h0"
                       : safety == Safety::out_of_reach ? "M8 8l8 8M16 8l-8 8"
                                                        : "M12 6.5v7M12 17.5h0";
    return html(
        R"(<section class="verdict {}"><svg viewBox="0 0 24 24" aria-hidden="true"><circle cx="12" cy="12" r="12"/>)"
        "<path d=\"{}\"/></svg><div><h1>{}</h1><ul>{}</ul></div></section>\n",
        name_of(safety), sign, headline, details);
}

Html concern_item(const schemas::Concern& concern) {
    const Html text = concern.job.empty() ? html("{}", concern.text)
                                          : html(R"(<a href="{}">{}</a>)", job_url(concern.job), concern.text);
    return html("<li>{} <bdi>{}</bdi> <span>&rarr; {}</span></li>",
                pill(name_of(concern.safety), describe(concern.safety)), text, concern.advice);
}

Html event_card(EventLog& log, schemas::ListEvents filter, std::int64_t now_ms) {
    std::size_t rows_left = std::exchange(filter.limit, EventLog::most_per_reply);
    const std::vector<schemas::Event> events = log.list(filter).events;
    Html rows;
    for (auto event = events.rbegin(); event != events.rend() && rows_left > 0; --rows_left) {
        const auto next =
            std::find_if(event, events.rend(), [&](const auto& other) { return other.text != event->text; });
        rows += html("<tr><td class=\"tight\">{}</td><td class=\"tight\">{}</td><td>{}{}</td></tr>\n",
                     age(event->unix_ms, now_ms), pill(name_of(event->severity), event->kind), event->text,
                     next - event > 1 ? html(" <small>({} times)</small>", next - event) : Html());
        event = next;
    }
    return card("What happened", html("<small><code>ckpt events</code> has the rest</small>"),
                events.empty() ? html(R"(<p class="muted">Nothing yet.</p>)")
                               : html(R"(<div class="scroll"><table>{}</table></div>)", rows));
}

const char* tone_of(const schemas::CheckpointSummary& checkpoint) {
    return name_of(checkpoint.can_lose < 0            ? Safety::out_of_reach
                   : checkpoint.can_lose == 0         ? Safety::at_risk
                   : checkpoint.missing_nodes.empty() ? Safety::safe
                                                      : Safety::degraded);
}

Html not_found(const Snapshot& snapshot) {
    return document(
        snapshot, "not found",
        card("Not found", {}, html(R"(<p>There is no such job, node or page. <a href="./">See the cluster.</a></p>)")));
}

}  // namespace ckpt::monitor::page
