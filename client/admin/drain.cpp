#include "client/admin/drain.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "schemas/jobs.h"
#include "schemas/membership.h"

namespace ckpt::admin {
namespace {

using namespace std::chrono_literals;

bool runs_ranks(client::Connection& connection, const std::string& node) {
    const std::vector<schemas::JobSummary> jobs = connection.ask(schemas::ListJobs{}).jobs;
    return std::ranges::any_of(jobs,
                               [&](const schemas::JobSummary& job) { return std::ranges::count(job.nodes, node) > 0; });
}

}  // namespace

void drain(client::Connection& connection, const std::string& node) {
    base::Time next_note = base::now();
    for (;; connection.session().loop().run_for(200ms)) {
        const schemas::DrainNode::Reply reply = connection.ask(schemas::DrainNode{node, true});
        connection.wait_for_manager_up_to(10min);
        if (reply.fragments_left == 0 && !runs_ranks(connection, node)) return;
        if (!reply.obstacle.empty()) {
            base::fail(base::Code::unavailable,
                       "{} cannot be emptied now: {}. It keeps them, and hands them over when that "
                       "changes; `ckpt drain --undo {}` puts it back in use",
                       node, reply.obstacle, base::shell_word(node));
        }
        if (base::now() < next_note) continue;
        base::log_info("draining {}: {} to go", node,
                       reply.fragments_left > 0 ? base::counted(reply.fragments_left, "fragment") : "its ranks");
        next_note = base::now() + 5s;
    }
}

void undo_drain(client::Connection& connection, const std::string& node) {
    connection.ask(schemas::DrainNode{node, false});
}

}  // namespace ckpt::admin
