// One node: its state, its own idle hours, and the jobs that need it.
#include <algorithm>

#include "common/base/text.h"
#include "common/base/units.h"
#include "monitor/page/charts.h"
#include "monitor/page/frame.h"
#include "monitor/wording.h"

namespace ckpt::monitor::page {
namespace {

template <typename Matches>
Html links_to_jobs(const std::vector<schemas::JobStatus>& jobs, Matches matches) {
    constexpr std::size_t most_links = 30;
    Html links;
    std::size_t count = 0;
    for (const schemas::JobStatus& job : jobs) {
        if (matches(job) && ++count <= most_links)
            links += html(R"({}<a href="{}"><bdi>{}</bdi></a>)", count > 1 ? ", " : "", job_url(job.name), job.name);
    }
    if (count > most_links) links += html(" and {} more", count - most_links);
    return count > 0 ? html("<p>{}</p>", links) : Html();
}

}  // namespace

Html node_page(const Snapshot& snapshot, EventLog& log, std::size_t index) {
    const schemas::ClusterStatus& status = snapshot.status;
    const schemas::NodeSummary& node = status.nodes.at(index);
    const schemas::NodeReport& report = node.report;
    Html facts;
    const auto fact = [&](const char* name, const Html& value) {
        if (!value.markup.empty()) facts += html("<dt>{}</dt><dd>{}</dd>", name, value);
    };
    fact("Note", html("{}", describe_node(node, status)));
    fact("Address", html("{}", report.address));
    fact("Version", html("{}", report.version));
    fact("Labels", html("{}", describe_labels(node)));
    fact("Space", html("{} used, {} free", base::format_size(report.used_bytes), base::format_size(report.free_bytes)));
    fact("Slots",
         html("{}{}", report.slots, report.ranks_share_user ? ", whose ranks run as the node's own user" : ""));
    fact("Runs ranks of", links_to_jobs(status.jobs, [&](const schemas::JobStatus& job) {
             return std::ranges::count(job.run.nodes, node.name) > 0;
         }));
    fact("Has fragments of", links_to_jobs(status.jobs, [&](const schemas::JobStatus& job) {
             return std::ranges::any_of(
                 job.checkpoints, [&](const auto& kept) { return std::ranges::count(kept.nodes, node.name) > 0; });
         }));

    Html content = html(
        R"(<div class="pair">{}{}</div>)",
        card(node.name, pill(name_of(node.state), name_of(node.state)), html(R"(<dl class="facts">{}</dl>)", facts)),
        idle_hours_card(std::span(snapshot.idle_hours).subspan(index, 1)));
    content += event_card(log, {.node = node.name, .limit = 30}, status.unix_ms);
    return document(snapshot, node.name, content);
}

}  // namespace ckpt::monitor::page
