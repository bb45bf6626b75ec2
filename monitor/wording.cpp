#include "monitor/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "common/base/text.h"
#include "common/segment/domain_kinds.h"
#include "monitor/verdict.h"

namespace ckpt::monitor {
namespace {

std::string describe_margin(const schemas::DomainMargin& margin) {
    for (const segment::DomainKind& kind : segment::spread_kinds) {
        if (kind.name == margin.kind && margin.can_lose != 1) return fmt::format("{} {}", margin.can_lose, kind.plural);
    }
    return base::counted(margin.can_lose, margin.kind);
}

}  // namespace

bool in_natural_order(const std::string& a, const std::string& b) {
    return ::strverscmp(a.c_str(), b.c_str()) < 0;
}

std::string name_some(std::vector<std::string> names, std::size_t most) {
    std::ranges::sort(names, in_natural_order);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    const std::size_t others = names.size() - std::min(names.size(), most);
    names.resize(names.size() - others);
    return base::printable(base::join(names)) + (others > 0 ? fmt::format(" and {} more", others) : "");
}

std::string describe(schemas::Safety safety) {
    std::string words = name_of(safety);
    std::ranges::replace(words, '_', ' ');
    return words;
}

std::string describe_margins(const schemas::CheckpointSummary& checkpoint) {
    if (checkpoint.can_lose < 0) return "out of reach";
    std::vector<std::string> losses{base::counted(checkpoint.can_lose, "node")};
    for (const schemas::DomainMargin& margin : checkpoint.domain_margins) losses.push_back(describe_margin(margin));
    return base::join(losses);
}

std::string describe_run(const schemas::JobSummary& job) {
    if (!job.reason.empty() || job.state != schemas::JobState::running) return job.reason;
    return job.launcher.empty() ? "on " + name_some(job.nodes) : "under " + job.launcher;
}

std::string describe_states(const std::vector<schemas::NodeSummary>& nodes) {
    std::vector<std::string> counts;
    for (const schemas::NodeState state : node_states) {
        if (const auto count = std::ranges::count(nodes, state, &schemas::NodeSummary::state))
            counts.push_back(fmt::format("{} {}", count, name_of(state)));
    }
    return counts.empty() ? "none yet" : base::join(counts);
}

std::string describe_repairs(const schemas::RepairSummary& repairs) {
    std::vector<std::string> counts;
    const auto add = [&](std::uint64_t count, const char* words) {
        if (count == 0) return;
        counts.push_back((counts.empty() ? base::counted(count, "fragment") : std::to_string(count)) + words);
    };
    add(repairs.running, " under way");
    add(repairs.queued, " queued");
    add(repairs.waiting, " waiting for a node to return");
    add(repairs.blocked, " blocked for lack of nodes");
    return base::join(counts);
}

std::string describe_node(const schemas::NodeSummary& node, const schemas::ClusterStatus& status) {
    std::vector<std::string> notes;
    if (!node.reason.empty()) notes.push_back(node.reason);
    if (has_other_version(node, status))
        notes.push_back(node.report.version.empty() ? "an older version" : "version " + node.report.version);
    if (node.report.ranks_share_user && !status.one_machine) notes.emplace_back("ranks run as the node's own user");
    return base::join(notes, "; ");
}

std::vector<schemas::DomainLabel> labels_of(const schemas::NodeSummary& node) {
    std::vector<schemas::DomainLabel> labels = node.report.labels;
    if (!node.report.domain.empty()) labels.push_back({std::string(segment::exclusive_kind.name), node.report.domain});
    return labels;
}

std::string describe_labels(const schemas::NodeSummary& node) {
    std::vector<std::string> words;
    for (const schemas::DomainLabel& label : labels_of(node)) words.push_back(label.kind + "=" + label.name);
    return base::join(words, " ");
}

}  // namespace ckpt::monitor
