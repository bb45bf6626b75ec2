#include "cli/status/status_text.h"

#include <algorithm>
#include <map>

#include "cli/output/remote_summaries.h"
#include "cli/output/summaries.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "monitor/verdict.h"
#include "monitor/wording.h"

namespace ckpt::cli {
namespace {

using schemas::ClusterStatus;
using schemas::JobStatus;
using schemas::NodeSummary;

constexpr std::size_t most_node_rows = 24;

Table node_table(const ClusterStatus& status) {
    const bool has_labels =
        std::ranges::any_of(status.nodes, [](const auto& node) { return !monitor::labels_of(node).empty(); });
    const auto row = [&](Table::Row cells, const std::string& labels) {
        if (has_labels) cells.insert(cells.end() - 1, labels);
        return cells;
    };
    Table table(row({"NODE", "STATE", "SLOTS", "USED", "FREE", "NOTE"}, "LABELS"));
    for (const NodeSummary& node : status.nodes) {
        table.add(row({node.name, name_of(node.state), std::to_string(node.report.slots),
                       base::format_size(node.report.used_bytes), base::format_size(node.report.free_bytes),
                       monitor::describe_node(node, status)},
                      monitor::describe_labels(node)));
    }
    return table;
}

// One row for each of a state's commonest notes, and one for the rest of it.
Table node_groups(const ClusterStatus& status) {
    constexpr std::size_t most_per_state = 3;
    Table table({"STATE", "COUNT", "NODES", "NOTE"});
    for (const schemas::NodeState state : monitor::node_states) {
        std::map<std::string, std::vector<std::string>> by_note;
        for (const NodeSummary& node : status.nodes) {
            if (node.state == state) by_note[monitor::describe_node(node, status)].push_back(node.name);
        }
        std::vector<std::pair<std::string, std::vector<std::string>>> groups(by_note.begin(), by_note.end());
        std::ranges::stable_sort(groups, std::greater(), [](const auto& group) { return group.second.size(); });
        const std::size_t shared =
            std::ranges::count_if(groups, [](const auto& group) { return group.second.size() > 1; });
        const std::size_t rows = groups.size() <= most_per_state ? groups.size() : std::min(shared + 1, most_per_state);
        for (; groups.size() > rows; groups.pop_back()) {
            auto& [note, names] = groups[rows - 1];
            note = "(various)";
            names.insert(names.end(), groups.back().second.begin(), groups.back().second.end());
        }
        for (const auto& [note, names] : groups)
            table.add({name_of(state), std::to_string(names.size()), monitor::name_some(names, 3), note});
    }
    return table;
}

class StatusText {
public:
    StatusText(const StatusReport& report, Detail detail) : report_(report), status_(report.status), detail_(detail) {}

    std::vector<std::string> lines() && {
        add_verdict();
        const bool is_large = status_.nodes.size() > most_node_rows;
        start(fmt::format("Nodes: {}.{}", monitor::describe_states(status_.nodes),
                          is_large && detail_ == Detail::brief ? " --all lists each." : ""));
        if (!status_.nodes.empty()) add(is_large ? node_groups(status_) : node_table(status_));
        add_jobs();
        add_space();
        if (!report_.peers.empty()) add_apart(peer_table(report_.peers));
        add_remote();
        if (is_large && detail_ != Detail::brief) add_apart(node_table(status_));
        return std::move(lines_);
    }

private:
    void add(const std::string& line) { lines_.push_back(base::printable(line)); }
    void start(const std::string& heading) {
        add("");
        add(heading);
    }
    void add(const Table& table) {
        for (const std::string& line : table.lines()) add(line);
    }
    void add_apart(const Table& table) {
        add("");
        add(table);
    }
    std::size_t rows_for(std::size_t count) const {
        return detail_ == Detail::everything ? count : std::min<std::size_t>(count, 8);
    }
    void add_rest(std::size_t count) {
        if (rows_for(count) < count) add(fmt::format("... and {} more; --all lists them.", count - rows_for(count)));
    }

    void add_verdict() {
        const schemas::Verdict& verdict = report_.verdict;
        add(verdict.headline);
        for (std::size_t i = 0; i < rows_for(verdict.concerns.size()); ++i) {
            const schemas::Concern& concern = verdict.concerns[i];
            add(fmt::format("  [{}] {}; {}.", monitor::describe(concern.safety), concern.text, concern.advice));
        }
        add_rest(verdict.concerns.size());

        if (report_.manager.empty()) {
            start("Embedded cluster: nothing here survives the loss of this machine.");
        } else {
            start(fmt::format("Manager {}{}.{}", report_.manager,
                              status_.insecure ? ", INSECURE: nothing is encrypted or authenticated" : "",
                              status_.page.empty() ? "" : " Status page: " + status_.page));
        }
        for (const std::string& note : verdict.notes) add(note);
    }

    void add_jobs() {
        std::vector<const JobStatus*> jobs;
        for (const JobStatus& job : status_.jobs) {
            if (monitor::is_active(job)) jobs.push_back(&job);
        }
        if (jobs.empty()) return start("Jobs: none is running.");
        const auto has_ranks = [](const JobStatus* job) { return job->run.state != schemas::JobState::waiting; };
        const std::size_t waiting = jobs.end() - std::stable_partition(jobs.begin(), jobs.end(), has_ranks);
        start(fmt::format("Jobs: {} running{}.", jobs.size() - waiting,
                          waiting > 0 ? fmt::format(", {} waiting", waiting) : ""));
        Table table({"JOB", "STATE", "OWNER", "RANKS", "RESTARTS", "SAVED", "CAN LOSE", "NOTE"});
        for (std::size_t i = 0; i < rows_for(jobs.size()); ++i) {
            const JobStatus& job = *jobs[i];
            const schemas::CheckpointSummary* newest = monitor::newest_of_run(job);
            table.add({job.name, name_of(job.run.state), job.owner, std::to_string(job.run.ranks),
                       std::to_string(job.run.restarts), newest != nullptr ? age(newest->created_unix_ms) : "not yet",
                       newest != nullptr ? monitor::describe_margins(*newest) : "-", monitor::describe_run(job.run)});
        }
        add(table);
        add_rest(jobs.size());
    }

    void add_space() {
        const monitor::Capacity capacity = monitor::capacity_of(status_.nodes);
        const schemas::Verdict& verdict = report_.verdict;
        start(fmt::format(
            "Space: {} used and {} free on online nodes. {} {} of {}, {} in all.",
            base::format_size(capacity.used_bytes), base::format_size(capacity.free_bytes),
            status_.only_of.empty() ? "Kept:" : "Yours:", base::counted(verdict.stored_checkpoints, "checkpoint"),
            base::counted(verdict.stored_jobs, "job"), base::format_size(verdict.stored_bytes)));
        const std::string repairs = monitor::describe_repairs(status_.repairs);
        add(fmt::format("Repairs: {}.", repairs.empty() ? "none needed" : repairs));
    }

    void add_remote() {
        std::vector<schemas::RemoteSummary> remote = report_.remote;
        if (remote.empty()) return;
        std::ranges::stable_sort(remote, std::greater(), &schemas::RemoteSummary::state);  // the overdue first
        remote.resize(rows_for(remote.size()));
        add_apart(remote_table(remote));
        add_rest(report_.remote.size());
    }

    const StatusReport& report_;
    const ClusterStatus& status_;
    Detail detail_;
    std::vector<std::string> lines_;
};

}  // namespace

std::vector<std::string> describe_status(const StatusReport& report, Detail detail) {
    return StatusText(report, detail).lines();
}

}  // namespace ckpt::cli
