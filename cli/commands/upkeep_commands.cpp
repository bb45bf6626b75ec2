// `drain` and `recover-catalog`.
#include <algorithm>

#include "cli/connection.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "schemas/jobs.h"
#include "schemas/members.h"
#include "schemas/membership.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;
using Recovered = schemas::RecoverCatalog::Recovered;

bool runs_ranks(Connection& connection, const std::string& node) {
    const std::vector<schemas::JobSummary> jobs = connection.ask(schemas::ListJobs{}).jobs;
    return std::ranges::any_of(jobs,
                               [&](const schemas::JobSummary& job) { return std::ranges::count(job.nodes, node) > 0; });
}

void wait_until_empty(Connection& connection, const std::string& node) {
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

Json recovered_json(const Recovered& checkpoint) {
    return Json::object(
        {{"job", checkpoint.job}, {"version", checkpoint.version}, {"original_job", checkpoint.original_job}});
}

}  // namespace

int drain_node(const Common& common, const std::string& node, bool undo) {
    Connection connection(common);
    undo ? static_cast<void>(connection.ask(schemas::DrainNode{node, false})) : wait_until_empty(connection, node);
    if (common.json) {
        Json::object({{"node", node}, {"draining", !undo}}).print();
    } else {
        print_line(base::printable(node) + (undo ? " is back in use." : " is empty, and can be taken away."));
    }
    return 0;
}

int recover_catalog(const Common& common, bool without_missing_nodes) {
    // On the manager's machine there may be no other config.
    const std::optional<base::Path> client = store::find_config(common.config, "client");
    Connection connection({client ? *client : store::find_config("", "manager").value_or(""), common.json});
    const schemas::RecoverCatalog::Reply reply = connection.ask(schemas::RecoverCatalog{without_missing_nodes});
    connection.ask(schemas::ListNodes{});  // answered once the nodes have been checked against the new catalog

    if (common.json) {
        Json::object(
            {{"recovered", json_array(reply.recovered, recovered_json)}, {"missing_nodes", reply.missing_nodes}})
            .print();
    } else {
        print_line(reply.recovered.empty() ? "The catalog knows every checkpoint on the nodes that answered."
                                           : fmt::format("Recovered {}; `ckpt ls` lists them.",
                                                         base::counted(reply.recovered.size(), "checkpoint")));
    }
    for (const Recovered& checkpoint : reply.recovered) {
        if (checkpoint.job == checkpoint.original_job) continue;
        base::log_warning("job {} has newer work, so its version {} was recovered as job {}",
                          base::quote(checkpoint.original_job), checkpoint.version, base::quote(checkpoint.job));
    }
    const auto joined = [](const schemas::MemberSummary& member) {
        return member.record.role == schemas::Role::node && !member.record.invitation.empty();
    };
    if (reply.missing_nodes.empty() && !without_missing_nodes &&
        std::ranges::any_of(connection.ask(schemas::ListMembers{}).members, joined)) {
        base::log_info(
            "if more nodes have yet to join again, run this again after them; once all have, run it with "
            "--without-missing, which frees what unfinished saves have left");
    }
    if (!reply.missing_nodes.empty() && !without_missing_nodes) {
        base::log_warning(
            "{} did not answer; run this again once they are back, or with --without-missing if they are gone for good",
            base::join(reply.missing_nodes));
    }
    return 0;
}

}  // namespace ckpt::cli
