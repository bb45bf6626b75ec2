// `ls` and `rm`.
#include "cli/checkpoints/commands.h"
#include "cli/output/remote_summaries.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "schemas/federation.h"
#include "schemas/jobs.h"

namespace ckpt::cli {

int list_checkpoints(const GlobalOptions& global, const std::string& job) {
    client::Connection connection(global.config);
    const auto [checkpoints, warning] = connection.ask(schemas::ListCheckpoints{job});
    auto remote = client::ask_if_known(connection, schemas::ListRemote{job}).checkpoints;
    if (job.empty()) std::erase_if(remote, [](const auto& other) { return other.state == schemas::RemoteState::held; });
    if (!warning.empty()) base::log_warning("{}", warning);
    if (checkpoints.empty() && remote.empty() && !job.empty())
        base::fail(base::Code::not_found, "job {} has no checkpoint", base::quote(job));
    if (global.json) {
        json_array(checkpoints, checkpoint_json).print();
    } else if (checkpoints.empty()) {
        if (warning.empty() && remote.empty()) base::log_info("no checkpoints yet");
    } else {
        print_checkpoints(checkpoints);
        if (!remote.empty()) print_line("");
    }
    if (!global.json && !remote.empty()) remote_table(remote).print();
    return 0;
}

int list_remote_checkpoints(const GlobalOptions& global, const std::string& job) {
    const std::vector<schemas::RemoteSummary> remote =
        client::Connection(global.config).ask(schemas::ListRemote{job}).checkpoints;
    if (remote.empty() && !job.empty())
        base::fail(base::Code::not_found, "job {} has no remote checkpoint", base::quote(job));
    if (global.json) {
        json_array(remote, remote_json).print();
    } else if (remote.empty()) {
        base::log_info("no remote checkpoints yet");
    } else {
        remote_table(remote).print();
    }
    return 0;
}

int remove_job(const GlobalOptions& global, const std::string& job, std::uint64_t version) {
    client::Connection connection(global.config);
    const base::LeaseId request = base::LeaseId::random();
    const auto [removed, had_log] =
        version == 0
            ? connection.ask(schemas::RemoveJob{job, request})
            : schemas::RemoveJob::Reply{connection.ask(schemas::RemoveCheckpoints{job, version, request}).removed};
    if (removed == 0 && !had_log) {
        base::fail(base::Code::not_found, "there is no {}job {}; `ckpt ls` shows what is stored",
                   version != 0 ? fmt::format("version {} of ", version) : "", base::quote(job));
    }
    if (global.json) {
        Json::object({{"job", job}, {"removed", removed}}).print();
    } else {
        print_line(fmt::format("Removed {}{} of job {}.", base::counted(removed, "checkpoint"),
                               had_log ? " and the log" : "", base::quote(job)));
    }
    return 0;
}

}  // namespace ckpt::cli
