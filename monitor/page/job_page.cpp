// One job: its timeline, its checkpoints, and where the fragments of one of them are.
#include <algorithm>

#include "common/base/text.h"
#include "common/base/units.h"
#include "monitor/page/charts.h"
#include "monitor/page/frame.h"
#include "monitor/verdict.h"
#include "monitor/wording.h"

namespace ckpt::monitor::page {
namespace {

Html job_banner(const schemas::JobStatus& job, const schemas::ClusterStatus& status) {
    const std::optional<schemas::Concern> concern = status.starting ? std::nullopt : judge(job, status);
    const schemas::CheckpointSummary* newest = newest_of_run(job);
    const schemas::Safety safety = concern                                ? concern->safety
                                   : status.starting || newest == nullptr ? schemas::Safety::unknown
                                                                          : schemas::Safety::safe;
    Html items;
    if (concern) {
        items = concern_item(*concern);
    } else if (!status.starting) {
        items = html("<li>{}</li>", newest != nullptr ? "Safe: it can lose " + describe_margins(*newest) + "."
                                                      : "It has no checkpoint.");
    }
    std::vector<std::string> facts = {"Owned by " + job.owner};
    if (job.has_run) {
        const std::string detail = describe_run(job.run);
        facts.push_back(name_of(job.run.state) + (detail.empty() ? "" : ": " + detail));
        facts.push_back(base::counted(job.run.ranks, "rank"));
        facts.push_back(base::counted(job.run.restarts, "restart"));
    }
    items += html(R"(<li class="note">{}</li>)", base::join(facts, " · "));
    return banner(safety, job.name, items);
}

Html fragment_box(const FragmentPlace& fragment) {
    constexpr std::array roles = {"data", "parity", "data + parity", "copy"};
    constexpr std::array states = {"sound", "away", "lost"};
    const char* role = roles.at(static_cast<std::size_t>(fragment.role));
    const char* state = states.at(static_cast<std::size_t>(fragment.state));
    return html(R"(<a class="fragment {}{}" href="{}"><bdi>{}</bdi><small>{}</small></a>)", state,
                fragment.role == FragmentPlace::Role::parity ? " parity" : "", node_url(fragment.node), fragment.node,
                fragment.state == FragmentPlace::State::sound ? role : fmt::format("{}, {}", role, state));
}

Html fragments_card(JobDetail detail) {
    constexpr std::size_t most_groups = 40;
    std::vector<SegmentGroup>& groups = detail.groups;
    std::ranges::stable_sort(groups, {}, &SegmentGroup::can_lose);
    Html rows;
    for (std::size_t i = 0; i < std::min(groups.size(), most_groups); ++i) {
        const SegmentGroup& group = groups[i];
        Html boxes;
        for (const FragmentPlace& fragment : group.fragments) boxes += fragment_box(fragment);
        rows += html(
            "<div class=\"group\"><h3>{} <small>· {} · {} · {}</small></h3><div class=\"fragments\">{}</div></div>\n",
            base::counted(group.segments, "segment"), base::format_size(group.size_bytes), group.scheme,
            group.can_lose < 0 ? "out of reach" : "can lose " + base::counted(group.can_lose, "node"), boxes);
    }
    if (groups.size() > most_groups)
        rows += html(R"(<p class="muted spaced">And {} more groups, none weaker than these.</p>)",
                     groups.size() - most_groups);
    return card(fmt::format("Where version {} is", detail.version),
                html("<small>Each segment has one fragment in each box of its row</small>"), rows);
}

Html checkpoints_card(const JobDetail& detail, std::int64_t now_ms) {
    constexpr std::size_t most_rows = 100;
    const std::vector<schemas::CheckpointSummary>& kept = detail.job.checkpoints;
    Html rows;
    for (auto row = kept.rbegin(); row != kept.rbegin() + std::min(kept.size(), most_rows); ++row) {
        const Html version = row->version == detail.version ? html("<b>{}</b>", row->version)
                                                            : html(R"(<a href="{0}&amp;version={1}">{1}</a>)",
                                                                   job_url(detail.job.name), row->version);
        rows += html("<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n", version,
                     age(row->created_unix_ms, now_ms), base::format_size(row->size_bytes), row->scheme,
                     pill(tone_of(*row), describe_margins(*row)), name_some(row->missing_nodes));
    }
    return card("Checkpoints",
                kept.size() > most_rows ? html("<small>The newest {} of {}</small>", most_rows, kept.size()) : Html(),
                html(R"(<div class="scroll"><table><tr><th>Version</th><th>Saved</th><th>Size</th><th>Scheme</th>)"
                     "<th>Can lose</th><th>Missing</th></tr>{}</table></div>",
                     rows));
}

}  // namespace

Html job_page(const Snapshot& snapshot, EventLog& log, const JobDetail& detail) {
    const schemas::JobStatus& job = detail.job;
    const std::int64_t now_ms = base::unix_ms();
    Html content = job_banner(job, snapshot.status);
    content += card("Timeline", timeline_legend(), timeline(job, log, now_ms));
    if (!job.checkpoints.empty()) {
        content += fragments_card(detail);
        content += checkpoints_card(detail, now_ms);
    }
    content += event_card(log, {.job = job.name, .limit = 30}, now_ms);
    return document(snapshot, job.name, content);
}

}  // namespace ckpt::monitor::page
