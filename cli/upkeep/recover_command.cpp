// `recover-catalog`.
#include "cli/output/json.h"
#include "cli/upkeep/commands.h"
#include "client/admin/catalog_recovery.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using Recovered = schemas::RecoverCatalog::Recovered;

Json recovered_json(const Recovered& checkpoint) {
    return Json::object(
        {{"job", checkpoint.job}, {"version", checkpoint.version}, {"original_job", checkpoint.original_job}});
}

}  // namespace

int recover_catalog(const GlobalOptions& global, bool without_missing_nodes) {
    const auto [reply, may_lack_nodes] =
        admin::recover_catalog(admin::find_admin_config(global.config), without_missing_nodes);
    print_result(global.json,
                 Json::object({{"recovered", json_array(reply.recovered, recovered_json)},
                               {"missing_nodes", reply.missing_nodes}}),
                 reply.recovered.empty() ? "The catalog knows every checkpoint on the nodes that answered."
                                         : fmt::format("Recovered {}; `ckpt ls` lists them.",
                                                       base::counted(reply.recovered.size(), "checkpoint")));
    for (const Recovered& checkpoint : reply.recovered) {
        if (checkpoint.job == checkpoint.original_job) continue;
        base::log_warning("job {} has newer work, so its version {} was recovered as job {}",
                          base::quote(checkpoint.original_job), checkpoint.version, base::quote(checkpoint.job));
    }
    if (may_lack_nodes) {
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
