// The front page: the verdict, the nodes, their idle hours, and the jobs.
#include <algorithm>
#include <set>

#include "common/base/text.h"
#include "common/base/units.h"
#include "monitor/page/charts.h"
#include "monitor/page/frame.h"
#include "monitor/verdict.h"
#include "monitor/wording.h"

namespace ckpt::monitor::page {
namespace {

using schemas::ClusterStatus;
using schemas::JobStatus;
using schemas::NodeState;
using schemas::NodeSummary;

Html verdict_banner(const schemas::Verdict& verdict) {
    constexpr std::size_t most_concerns = 5;
    Html items;
    for (std::size_t i = 0; i < std::min(verdict.concerns.size(), most_concerns); ++i)
        items += concern_item(verdict.concerns[i]);
    if (verdict.concerns.size() > most_concerns)
        items += html(R"(<li class="note">And {} more, among the jobs below.</li>)",
                      verdict.concerns.size() - most_concerns);
    for (const std::string& note : verdict.notes) items += html(R"(<li class="note">{}</li>)", note);
    return banner(verdict.safety, verdict.headline, items);
}

Html figures(const Snapshot& snapshot) {
    const ClusterStatus& status = snapshot.status;
    const auto figure = [](const char* title, const std::string& number, const std::string& unit, const Html& bar,
                           const std::string& detail) {
        return html(R"(<div class="card"><dt>{}</dt><dd><b>{}</b> {}{}<small>{}</small></dd></div>)", title, number,
                    unit, bar, detail);
    };
    const Capacity capacity = capacity_of(status.nodes);
    std::vector<std::pair<const char*, double>> states;
    states.reserve(node_states.size());
    for (const NodeState state : node_states)
        states.emplace_back(name_of(state), std::ranges::count(status.nodes, state, &NodeSummary::state));
    std::size_t running = 0;
    std::size_t waiting = 0;
    std::size_t ranks = 0;
    for (const JobStatus& job : status.jobs) {
        if (is_active(job)) ++(job.run.state == schemas::JobState::waiting ? waiting : running);
        ranks += job.run.nodes.size();
    }
    const auto& [under_way, queued, awaited, blocked] = status.repairs;
    const std::uint64_t repairs = under_way + queued + awaited + blocked;

    Html all = figure("Nodes", std::to_string(capacity.nodes), fmt::format("of {} online", status.nodes.size()),
                      meter(states, status.nodes.size()), describe_states(status.nodes));
    all +=
        figure("Jobs", std::to_string(running), waiting > 0 ? fmt::format("running, {} waiting", waiting) : "running",
               meter({{"running", ranks}}, std::max<std::uint64_t>(capacity.idle_slots, ranks)),
               fmt::format("{}; idle nodes offer {}", base::counted(ranks, "rank"),
                           base::counted(capacity.idle_slots, "slot")));
    all += figure("Space", base::format_size(capacity.used_bytes), "used",
                  meter({{"running", capacity.used_bytes}}, capacity.used_bytes + capacity.free_bytes),
                  fmt::format("{} free; {} kept", base::format_size(capacity.free_bytes),
                              base::counted(snapshot.verdict.stored_checkpoints, "checkpoint")));
    all += figure("Repairs", std::to_string(repairs), repairs == 1 ? "fragment to rebuild" : "fragments to rebuild",
                  meter({{"running", under_way + queued}, {"waiting", awaited}, {"error", blocked}}, repairs),
                  repairs == 0 ? "none needed" : describe_repairs(status.repairs));
    return html("<dl class=\"figures\">{}</dl>\n", all);
}

class NodeGrid {
public:
    explicit NodeGrid(const Snapshot& snapshot) : status_(snapshot.status), idle_hours_(snapshot.idle_hours) {
        for (const JobStatus& job : status_.jobs) {
            for (const std::string& node : job.run.nodes) ++ranks_[node];
            for (const auto& kept : job.checkpoints)
                missed_.insert(kept.missing_nodes.begin(), kept.missing_nodes.end());
        }
    }

    Html render() const {
        constexpr std::size_t most_with_names = 24;
        Html legend;
        for (const NodeState state : node_states)
            legend += html(R"(<li><i class="tile {0}"></i>{0}</li>)", name_of(state));
        legend += html(R"(<li><i class="tile offline needed"></i>offline, with fragments</li>)"
                       R"(<li><i class="tile idle ranks"></i>runs ranks</li>)");
        return card("Nodes", html(R"(<ul class="legend">{}</ul>)", legend),
                    status_.nodes.size() <= most_with_names ? cards() : tiles());
    }

private:
    std::string classes(const NodeSummary& node) const {
        const bool is_needed = node.state == NodeState::offline && missed_.contains(node.name);
        return fmt::format("{}{}{}", name_of(node.state), is_needed ? " needed" : "",
                           ranks_.contains(node.name) ? " ranks" : "");
    }

    std::string note(const NodeSummary& node) const {
        std::string odd = describe_node(node, status_);
        const auto ranks = ranks_.find(node.name);
        if (ranks == ranks_.end()) return odd;
        return "runs " + base::counted(ranks->second, "rank") + (odd.empty() ? "" : "; " + odd);
    }

    Html cards() const {
        const bool are_few = status_.nodes.size() <= 6;
        Html all;
        for (std::size_t i = 0; i < status_.nodes.size(); ++i) {
            const NodeSummary& node = status_.nodes[i];
            const schemas::NodeReport& report = node.report;
            const std::string remark = note(node);
            all += html(R"(<a class="node {0}" href="{1}" title="{2}: {5}"><h3><i class="tile {0}"></i><bdi>{2}</bdi>)"
                        "<small>{3}</small></h3><small>{4}</small><small>{6}</small>{7}</a>\n",
                        classes(node), node_url(node.name), node.name, name_of(node.state),
                        base::format_size(report.used_bytes) + " used", remark.empty() ? name_of(node.state) : remark,
                        remark.empty() ? base::format_size(report.free_bytes) + " free" : remark,
                        are_few ? idle_hours_thumbnail(idle_hours_[i]) : Html());
        }
        return html(R"(<div class="nodes{}">{}</div>)", are_few ? " few" : "", all);
    }

    // Groups the tiles by room, since nodes tend to leave a room at a time. A node with no room goes by its first
    // label.
    Html tiles() const {
        struct Room {
            Html tiles;
            std::size_t nodes = 0;
            std::size_t online = 0;
        };
        std::map<std::string, Room, decltype(&in_natural_order)> rooms(in_natural_order);
        for (const NodeSummary& node : status_.nodes) {
            const std::vector<schemas::DomainLabel>& labels = node.report.labels;
            auto label = std::ranges::find(labels, "room", &schemas::DomainLabel::kind);
            if (label == labels.end()) label = labels.begin();
            Room& room = rooms[label != labels.end() ? label->kind + " " + label->name : ""];
            const std::string remark = note(node);
            room.tiles +=
                html(R"(<a class="tile {0}" href="{1}" title="{2}" aria-label="{2}"></a>)", classes(node),
                     node_url(node.name),
                     fmt::format("{}: {}{}{}", node.name, name_of(node.state), remark.empty() ? "" : "; ", remark));
            ++room.nodes;
            room.online += node.state != NodeState::offline ? 1 : 0;
        }
        Html all;
        for (const auto& [name, room] : rooms) {
            const Html title = html("<h3><bdi>{}</bdi> <small>{}/{}</small></h3>", name.empty() ? "no label" : name,
                                    room.online, room.nodes);
            all += html("<div>{}<div class=\"tiles\">{}</div></div>\n", rooms.size() > 1 ? title : Html(), room.tiles);
        }
        return html(R"(<div class="rooms">{}</div>)", all);
    }

    const ClusterStatus& status_;
    const std::vector<Week>& idle_hours_;
    std::map<std::string, unsigned> ranks_;  // by node
    std::set<std::string> missed_;
};

Html newest_checkpoint(const JobStatus& job) {
    constexpr std::size_t most_tiles = 30;
    const schemas::CheckpointSummary* newest = newest_of_run(job);
    if (newest == nullptr) return html("<div><small>no checkpoint</small></div>");
    const auto is_there = [&](const std::string& node) { return std::ranges::count(newest->missing_nodes, node) == 0; };
    std::vector<std::string> nodes = newest->nodes;
    std::ranges::sort(nodes, in_natural_order);
    if (nodes.size() > most_tiles) std::stable_partition(nodes.begin(), nodes.end(), std::not_fn(is_there));
    Html tiles;
    for (std::size_t i = 0; i < std::min(nodes.size(), most_tiles); ++i) {
        tiles +=
            html(R"(<i class="tile {}" title="{}"></i>)", is_there(nodes[i]) ? "idle" : "offline needed", nodes[i]);
    }
    if (nodes.size() > most_tiles) tiles += html("<small>+{}</small>", nodes.size() - most_tiles);
    return html(
        R"(<a href="{}"><div class="tiles">{}</div><small>v{} · {} · {}</small><small class="margin {}">{}{}</small></a>)",
        job_url(job.name), tiles, newest->version, base::format_size(newest->size_bytes), newest->scheme,
        tone_of(*newest), newest->can_lose < 0 ? "" : "can lose ", describe_margins(*newest));
}

Html job_row(const JobStatus& job, EventLog& log, std::int64_t now_ms) {
    const schemas::JobSummary& run = job.run;
    const char* state = job.has_run ? name_of(run.state) : job.checkpoints.empty() ? "unsaved" : "stored";
    const std::string counts = job.has_run ? fmt::format(" · {} · {}", base::counted(run.ranks, "rank"),
                                                         base::counted(run.restarts, "restart"))
                                           : "";
    return html(R"(<article class="job"><div><h3><a href="{0}" title="{1}"><bdi>{1}</bdi></a>{2}</h3>)"
                "<small><bdi>{3}</bdi>{4}</small><small title=\"{5}\">{5}</small></div>{6}{7}</article>\n",
                job_url(job.name), job.name, pill(job.has_run ? state : "info", state), job.owner, counts,
                job.has_run ? describe_run(run) : "", timeline(job, log, now_ms), newest_checkpoint(job));
}

Html jobs_card(const Snapshot& snapshot, EventLog& log, std::size_t sheet) {
    constexpr std::size_t per_sheet = 20;
    std::map<std::string, schemas::Safety> safety;
    for (const schemas::Concern& concern : snapshot.verdict.concerns) safety[concern.job] = concern.safety;
    // Jobs at risk come first, then the running, the waiting and the degraded, and then the rest by their latest save.
    using Rank = std::tuple<schemas::Safety, bool, bool, schemas::Safety, std::int64_t>;
    std::multimap<Rank, const JobStatus*, std::greater<>> jobs;
    for (const JobStatus& job : snapshot.status.jobs) {
        const std::int64_t last =
            job.checkpoints.empty() ? job.run.submitted_unix_ms : job.checkpoints.back().created_unix_ms;
        const bool active = is_active(job);
        jobs.emplace(Rank(std::max(safety[job.name], schemas::Safety::degraded), active,
                          active && job.run.state != schemas::JobState::waiting, safety[job.name], active ? 0 : last),
                     &job);
    }
    if (jobs.empty())
        return card("Jobs", {}, html(R"(<p class="muted">None yet. Start one with <code>ckpt run</code>.</p>)"));

    const std::size_t sheets = (jobs.size() + per_sheet - 1) / per_sheet;
    sheet = std::min(sheet, sheets - 1);
    Html rows;
    auto job = std::next(jobs.begin(), sheet * per_sheet);
    for (std::size_t i = 0; i < per_sheet && job != jobs.end(); ++i, ++job)
        rows += job_row(*job->second, log, snapshot.status.unix_ms);
    if (sheets > 1) {
        rows += html("<nav><span>Page {} of {}, of {} jobs</span>{}{}</nav>", sheet + 1, sheets, jobs.size(),
                     sheet > 0 ? html(R"(<a href="?page={}">Previous</a>)", sheet) : Html(),
                     sheet + 1 < sheets ? html(R"(<a href="?page={}">Next</a>)", sheet + 2) : Html());
    }
    return card("Jobs", timeline_legend(), rows);
}

}  // namespace

Html overview(const Snapshot& snapshot, EventLog& log, std::size_t sheet) {
    // The list of events leaves out the routine kinds, which the charts show already.
    schemas::ListEvents notable{.limit = 10};
    for (const Kind& kind : kinds::all) {
        if (kind.name != kinds::save_committed.name && kind.name != kinds::node_idle.name &&
            kind.name != kinds::node_busy.name)
            notable.kinds.emplace_back(kind.name);
    }
    Html content = verdict_banner(snapshot.verdict);
    content += figures(snapshot);
    content +=
        html(R"(<div class="pair">{}{}</div>)", NodeGrid(snapshot).render(), idle_hours_card(snapshot.idle_hours));
    content += jobs_card(snapshot, log, sheet);
    content += event_card(log, notable, snapshot.status.unix_ms);
    return document(snapshot, "", content);
}

}  // namespace ckpt::monitor::page
