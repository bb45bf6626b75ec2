#include "cdrm/placement/plan.h"

#include <algorithm>

#include "cdrm/topology/failure_rate.h"
#include "common/base/error.h"

namespace ckpt::cdrm {
namespace {

constexpr std::array usual_schemes{"replica:2", "replica:3", "parity:9", "ida:2+2", "ida:4+2",
                                   "ida:8+2",   "ida:8+4",   "ida:4+4",  "ida:8+8"};

void fill_in(schemas::SchemePlan& row, const coding::Scheme& scheme, const Groups& groups, double loss) {
    row.scheme = to_string(scheme);
    row.groups = groups.count;
    for (const Node* node : groups.sample[0]) row.nodes.push_back(node->name);
    row.loss = loss;
}

schemas::SchemePlan plan_scheme(const coding::Scheme& wanted, const Saver& saver, const Outlook& outlook,
                                const std::vector<const Node*>& ranked) {
    schemas::SchemePlan row{.asked = to_string(wanted), .loss = 1};
    const PlacementRequest request{.job = saver.job, .scheme = row.asked, .job_nodes = saver.job_nodes};
    coding::Scheme scheme = wanted;
    if (count_domains(ranked) < wanted.shares()) {
        try {
            const Placement placement = place_segment(request, outlook.nodes);
            scheme = placement.scheme;
            row.note = placement.warning;
        } catch (const base::Error& error) {
            row.note = error.what();
            return row;
        }
    }
    const Groups groups = groups_for(request, ranked, scheme, saver.ranks);
    fill_in(row, scheme, groups, chance_of_loss(groups, scheme.tolerance(), outlook.forecast, outlook.domains));
    return row;
}

schemas::SchemePlan plan_auto(const Saver& saver, const Outlook& outlook, const std::vector<const Node*>& ranked) {
    schemas::SchemePlan row;
    if (const std::optional<AutoChoice> choice = choose_scheme(saver, outlook)) {
        fill_in(row, choice->scheme, choice->groups, choice->loss);
        if (choice->most_node_risk < 1) row.note = "auto leaves out the nodes that are most often out of reach";
    } else {
        row = plan_scheme(least_scheme(outlook), saver, outlook, ranked);
    }
    row.asked = "auto";
    return row;
}

void check(const schemas::PlanSchemes& request) {
    if (request.schemes.size() > most_planned_schemes)
        base::fail(base::Code::invalid, "name at most {} schemes at a time", most_planned_schemes);
    if (request.ranks == 0 || request.ranks > most_planned_ranks)
        base::fail(base::Code::invalid, "the ranks must number from 1 to {}", most_planned_ranks);
    if (request.has_target && !(request.target >= 0 && request.target <= 1))
        base::fail(base::Code::invalid, "the target must be from 0% to 100%");
}

}  // namespace

schemas::PlanSchemes::Reply plan_schemes(const schemas::PlanSchemes& request, Saver saver, Outlook outlook) {
    check(request);
    if (request.has_target) outlook.target = request.target;
    const std::vector<const Node*> ranked = rank_nodes({.job = saver.job, .job_nodes = saver.job_nodes}, outlook.nodes);
    const auto may_store = [](const Node* node) { return !node->report.only_computes; };
    schemas::PlanSchemes::Reply reply{
        .target = outlook.target,
        .nodes = static_cast<std::uint32_t>(std::ranges::count_if(outlook.nodes, may_store)),
        .idle_nodes = static_cast<std::uint32_t>(ranked.size()),
        .watched_hours = outlook.forecast.watched_hours,
        .wave_hours = outlook.forecast.wave_hours,
        .seconds_between_failures = seconds_between_failures(outlook.nodes, saver.job_nodes, saver.ranks)};
    if (request.everywhere) saver.ranks = std::numeric_limits<unsigned>::max();

    std::optional<schemas::SchemePlan> automatic;
    for (const std::string& text : request.schemes.empty() ? std::vector<std::string>{"auto"} : request.schemes) {
        if (!coding::is_automatic(text)) {
            reply.schemes.push_back(plan_scheme(coding::parse_scheme(text), saver, outlook, ranked));
            continue;
        }
        if (!automatic) automatic = plan_auto(saver, outlook, ranked);
        reply.schemes.push_back(*automatic);
    }
    if (!request.schemes.empty()) return reply;
    const std::size_t domains = count_domains(ranked);
    for (const char* text : usual_schemes) {
        const coding::Scheme scheme = coding::parse_scheme(text);
        if (scheme.shares() <= domains) reply.schemes.push_back(plan_scheme(scheme, saver, outlook, ranked));
    }
    return reply;
}

}  // namespace ckpt::cdrm
