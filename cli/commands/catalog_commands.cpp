// `ls` and `rm`.
#include "cli/connection.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cli {

int list_checkpoints(const Common& common, const std::string& job) {
    const auto checkpoints = Connection(common).ask(schemas::ListCheckpoints{job}).checkpoints;
    if (checkpoints.empty() && !job.empty())
        base::fail(base::Code::not_found, "job {} has no checkpoint", base::quote(job));
    if (common.json) {
        json_array(checkpoints, checkpoint_json).print();
    } else if (checkpoints.empty()) {
        base::log_info("no checkpoints yet");
    } else {
        print_checkpoints(checkpoints);
    }
    return 0;
}

int remove_job(const Common& common, const std::string& job, std::uint64_t version) {
    Connection connection(common);
    const std::uint64_t removed =
        connection.ask(schemas::RemoveCheckpoints{job, version, base::LeaseId::random()}).removed;
    const bool had_log = version == 0 && connection.ask(schemas::ForgetJob{job}).existed;
    if (removed == 0 && !had_log) {
        base::fail(base::Code::not_found, "there is no {}job {}; `ckpt ls` shows what is stored",
                   version != 0 ? fmt::format("version {} of ", version) : "", base::quote(job));
    }
    if (common.json) {
        Json::object({{"job", job}, {"removed", removed}}).print();
    } else {
        print_line(fmt::format("Removed {}{} of job {}.", base::counted(removed, "checkpoint"),
                               had_log ? " and the log" : "", base::quote(job)));
    }
    return 0;
}

}  // namespace ckpt::cli
