// `recover-catalog`.
#include <algorithm>

#include "cli/output/json.h"
#include "cli/output/table.h"
#include "cli/upkeep/commands.h"
#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "schemas/members.h"
#include "schemas/membership.h"

namespace ckpt::cli {
namespace {

using Recovered = schemas::RecoverCatalog::Recovered;

Json recovered_json(const Recovered& checkpoint) {
    return Json::object(
        {{"job", checkpoint.job}, {"version", checkpoint.version}, {"original_job", checkpoint.original_job}});
}

}  // namespace

int recover_catalog(const GlobalOptions& global, bool without_missing_nodes) {
    // On the manager's machine there may be no other config.
    const std::optional<base::Path> config = store::find_config(global.config, "client");
    client::Connection connection(config ? *config : store::find_config("", "manager").value_or(""));
    const schemas::RecoverCatalog::Reply reply = connection.ask(schemas::RecoverCatalog{without_missing_nodes});
    connection.ask(schemas::ListNodes{});  // answered once the nodes have been checked against the new catalog

    if (global.json) {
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
