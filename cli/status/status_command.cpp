// `status`.
#include <algorithm>

#include "cli/commands/peer_commands.h"
#include "cli/output/remote_summaries.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "cli/syntax/groups.h"
#include "common/base/text.h"
#include "em/recovery.h"

namespace ckpt::cli {
namespace {

int show_status(const Common& common) {
    Connection connection(common);
    const net::ClusterAccess& access = connection.session().access();
    auto [nodes, repairs] = connection.ask(schemas::ListNodes{});
    std::ranges::sort(nodes, in_natural_order, &schemas::NodeSummary::name);
    std::vector<schemas::JobSummary> jobs = connection.ask(schemas::ListJobs{}).jobs;
    std::vector<schemas::CheckpointSummary> at_risk = connection.ask(schemas::ListCheckpoints{}).checkpoints;
    const std::size_t stored = at_risk.size();
    std::erase_if(at_risk, [](const auto& checkpoint) { return checkpoint.missing_nodes.empty(); });
    const auto peers = ask_if_federated(connection, schemas::ListPeers{}).peers;
    auto remote = ask_if_federated(connection, schemas::ListRemote{}).checkpoints;
    std::erase_if(remote, [](const auto& other) { return other.state == schemas::RemoteState::held; });

    if (common.json) {
        Json::object({{"manager", access.manager.address},
                      {"insecure", access.identity.insecure},
                      {"nodes", json_array(nodes, node_json)},
                      {"jobs", json_array(jobs, job_json)},
                      {"at_risk", json_array(at_risk, checkpoint_json)},
                      {"peers", json_array(peers, peer_json)},
                      {"remote", json_array(remote, remote_json)},
                      {"repairs", Json::object({{"running", repairs.running},
                                                {"queued", repairs.queued},
                                                {"waiting", repairs.waiting},
                                                {"blocked", repairs.blocked}})}})
            .print();
        return 0;
    }

    print_line(connection.is_embedded() ? "Embedded cluster: nothing here survives the loss of this machine."
               : access.identity.insecure
                   ? fmt::format("Manager {}, INSECURE: nothing is encrypted or authenticated.", access.manager.address)
                   : fmt::format("Manager {}.", access.manager.address));
    print_line(fmt::format("{} stored, {} at risk.\n", base::counted(stored, "checkpoint"),
                           at_risk.empty() ? "none" : std::to_string(at_risk.size())));
    if (!at_risk.empty()) {
        print_checkpoints(at_risk);
        print_line("");
    }
    if (repairs != schemas::RepairSummary{}) {
        print_line(fmt::format(
            "Fragments to repair: {} under way, {} queued, {} waiting for their node, {} blocked for lack of nodes.\n",
            repairs.running, repairs.queued, repairs.waiting, repairs.blocked));
    }
    print_nodes(nodes);
    print_line("");
    if (!peers.empty()) {
        print_peers(peers);
        print_line("");
    }
    if (!remote.empty()) {
        print_remote(remote);
        print_line("");
    }
    std::erase_if(jobs, [](const schemas::JobSummary& job) { return !em::is_active(job.state); });
    jobs.empty() ? print_line("No job is running.") : print_jobs(jobs);
    return 0;
}

}  // namespace

void add_status_commands(CommandLine& line) {
    line.add("status", "Show nodes, jobs, and whatever is at risk", [&] { return show_status(line.common); });
}

}  // namespace ckpt::cli
