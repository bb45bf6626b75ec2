#include "cli/advice/plan_report.h"

#include <algorithm>

#include "cdrm/config/chance.h"
#include "cdrm/placement/reliability.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {
namespace {

using advice::DescribedCluster;
using advice::Figures;
using advice::PlanOptions;
using cdrm::format_chance;
using Plan = schemas::PlanSchemes::Reply;

Json row_json(const schemas::SchemePlan& row, const PlanOptions& options, const Plan& plan) {
    if (row.scheme.empty()) return Json::object({{"asked", row.asked}, {"fits", false}, {"note", row.note}});
    const Figures figures = advice::figures_of(row, options, plan);
    return Json::object({{"asked", row.asked},
                         {"fits", true},
                         {"scheme", row.scheme},
                         {"note", row.note},
                         {"groups", row.groups},
                         {"nodes", row.nodes},
                         {"can_lose", figures.can_lose},
                         {"overhead", figures.overhead},
                         {"sent_bytes", figures.sent_bytes},
                         {"stored_bytes", figures.stored_bytes},
                         {"restore_chance", 1 - row.loss},
                         {"loss_chance", row.loss},
                         {"loss_chance_at_once", figures.loss_at_once ? Json(*figures.loss_at_once) : Json(nullptr)},
                         {"meets_target", figures.meets_target},
                         {"save_seconds", base::to_seconds(figures.save_time)},
                         {"interval_seconds", base::to_seconds(figures.interval)}});
}

void print_json(const PlanOptions& options, const Plan& plan) {
    std::vector<Json> rows;
    rows.reserve(plan.schemes.size());
    for (const schemas::SchemePlan& row : plan.schemes) rows.push_back(row_json(row, options, plan));
    Json::object({{"described", options.described.nodes > 0},
                  {"nodes", plan.nodes},
                  {"idle_nodes", plan.idle_nodes},
                  {"watched_hours", plan.watched_hours},
                  {"wave_hours", plan.wave_hours},
                  {"target", plan.target},
                  {"bytes", options.size_bytes},
                  {"ranks", options.request.ranks},
                  {"keep", plan.keep},
                  {"seconds_between_failures", plan.seconds_between_failures},
                  {"schemes", rows}})
        .print();
}

std::string describe_cluster(const DescribedCluster& cluster) {
    std::string text = fmt::format("{}, each out of reach at {} of restores.", base::counted(cluster.nodes, "node"),
                                   format_chance(cluster.node_risk));
    if (cluster.rooms > 1)
        text += fmt::format(" {} rooms, each out at {}.", cluster.rooms, format_chance(cluster.room_risk));
    if (cluster.morning_risk > 0) {
        text += fmt::format("\n{} of restores come in the morning, when {} of the nodes go.",
                            format_chance(cluster.morning_share), format_chance(cluster.morning_risk));
    }
    return text;
}

std::string describe_cluster(const Plan& plan) {
    const std::string nodes = fmt::format("{}, {} idle.", base::counted(plan.nodes, "node"), plan.idle_nodes);
    if (plan.watched_hours == 0) {
        return fmt::format("{} With no history yet, each is taken to be out of reach at {} of restores.", nodes,
                           format_chance(cdrm::new_node_risk));
    }
    return fmt::format("{} In {} of history, nodes went out of reach together in {}.", nodes,
                       base::counted(plan.watched_hours, "hour"), plan.wave_hours);
}

std::string format_loss(double loss) {
    return loss == 0 ? "0" : fmt::format("{:.1e}", loss);
}

void print_table(const PlanOptions& options, const Plan& plan) {
    Table::Row headings{"SCHEME", "GROUPS", "CAN LOSE", "STORED", "SENT", "RESTORABLE", "LOSS", "TARGET", "EVERY"};
    if (options.at_once > 0)
        headings.push_back(fmt::format("LOSS IF {} FAIL", std::min(options.at_once, plan.idle_nodes)));
    Table table(headings);
    for (const schemas::SchemePlan& row : plan.schemes) {
        if (row.scheme.empty()) {
            table.add({row.asked, "-"});
            continue;
        }
        const Figures figures = advice::figures_of(row, options, plan);
        Table::Row cells{row.asked == row.scheme ? row.scheme : fmt::format("{} ({})", row.asked, row.scheme),
                         fmt::format("{} x {}", row.groups, row.nodes.size()),
                         std::to_string(figures.can_lose),
                         base::format_size(figures.stored_bytes),
                         base::format_size(figures.sent_bytes),
                         cdrm::format_survival(row.loss),
                         format_loss(row.loss),
                         figures.meets_target ? "met" : "missed",
                         base::format_duration(figures.interval)};
        if (figures.loss_at_once) cells.push_back(format_loss(*figures.loss_at_once));
        table.add(std::move(cells));
    }
    table.print();
}

std::string verdict_on(const schemas::SchemePlan& automatic, const PlanOptions& options, const Plan& plan) {
    if (automatic.scheme.empty()) return "auto cannot save until more nodes are idle.";
    const Figures figures = advice::figures_of(automatic, options, plan);
    const std::string interval = base::format_duration(figures.interval);
    if (figures.meets_target)
        return fmt::format("auto meets the target with {}. Save about every {}.", automatic.scheme, interval);
    return fmt::format(
        "auto cannot meet the target. It takes {}, which comes close to the best that it can do. Save about every {}.\n"
        "It needs more nodes that stay on, or more rooms, switches or racks.",
        automatic.scheme, interval);
}

}  // namespace

void print_plan(const advice::PlanOptions& options, const Plan& plan, bool json) {
    if (json) return print_json(options, plan);
    print_line(options.described.nodes > 0 ? describe_cluster(options.described) : describe_cluster(plan));
    print_line(fmt::format("A checkpoint of {} from {}, with {} kept. The target is {}.\n",
                           base::format_size(options.size_bytes), base::counted(options.request.ranks, "rank"),
                           plan.keep, format_chance(plan.target)));
    print_table(options, plan);

    std::vector<std::string> notes;
    for (const schemas::SchemePlan& row : plan.schemes) {
        if (!row.note.empty()) notes.push_back(base::printable(row.note) + ".");
    }
    const auto automatic = std::ranges::find(plan.schemes, "auto", &schemas::SchemePlan::asked);
    if (automatic != plan.schemes.end()) notes.push_back(verdict_on(*automatic, options, plan));
    if (!notes.empty()) print_line("\n" + base::join(notes, "\n"));
}

}  // namespace ckpt::cli
