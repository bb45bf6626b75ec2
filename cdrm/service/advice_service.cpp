#include "cdrm/service/advice_service.h"

#include "cdrm/placement/plan.h"

namespace ckpt::cdrm {

using schemas::PlanSchemes;
using schemas::Role;

void serve_advice(net::Server& server, Cdrm& cdrm) {
    server.answer<PlanSchemes>({Role::admin, Role::user}, [&cdrm](const net::Caller&, const PlanSchemes& request) {
        cdrm.nodes.require_settled();
        const std::vector<const Node*> nodes = cdrm.nodes.states().list();
        // Only the job's name is used, and not its nodes, since any user may ask and where a job runs is its owner's
        // business.
        PlanSchemes::Reply reply = plan_schemes(request, {request.job, request.ranks}, cdrm.advisor.outlook_on(nodes));
        reply.keep = cdrm.advisor.keep();
        return reply;
    });
}

}  // namespace ckpt::cdrm
