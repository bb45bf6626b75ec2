#include "client/advice/described_cluster.h"

#include "cdrm/config/config.h"
#include "cdrm/placement/plan.h"

namespace ckpt::advice {

DescribedCluster::DescribedCluster() : node_risk(cdrm::new_node_risk), room_risk(cdrm::ManagerConfig().domain_risk) {}

schemas::PlanSchemes::Reply plan_for(const DescribedCluster& cluster, const schemas::PlanSchemes& request) {
    if (cluster.rooms > cluster.nodes) base::fail(base::Code::invalid, "--rooms: there are more rooms than --nodes");
    const auto boot = base::BootId::random();
    std::vector<cdrm::Node> nodes(cluster.nodes);
    std::vector<const cdrm::Node*> list;
    for (cdrm::Node& node : nodes) {
        node.name = fmt::format("node-{}", list.size());
        node.state = schemas::NodeState::idle;
        node.report.boot = boot;
        node.report.free_bytes = UINT64_MAX;
        if (cluster.rooms > 1) node.report.labels.push_back({"room", std::to_string(list.size() % cluster.rooms)});
        list.push_back(&node);
    }

    const cdrm::ManagerConfig defaults;
    const cdrm::Forecast forecast = cdrm::uniform_forecast(cluster.node_risk, cluster.morning_risk,
                                                           cluster.morning_risk > 0 ? cluster.morning_share : 0);
    schemas::PlanSchemes::Reply reply =
        cdrm::plan_schemes(request, {request.job, request.ranks},
                           {list, forecast, cdrm::domain_risks(list, cluster.room_risk), defaults.restore_target});
    reply.keep = defaults.keep;
    reply.seconds_between_failures = base::to_seconds(cluster.node_mtbf) / std::min(request.ranks, cluster.nodes);
    return reply;
}

}  // namespace ckpt::advice
