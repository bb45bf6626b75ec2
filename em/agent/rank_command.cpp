#include "em/agent/rank_command.h"

#include "common/base/text.h"
#include "common/launch/rank_environment.h"

namespace ckpt::em {
namespace {

base::ProcessSpec stager_command(const RankSite& site, schemas::JobSpec spec, base::Path folder) {
    base::ProcessSpec command{.program = site.stager, .arguments = std::exchange(spec.arguments, {})};
    for (const char* name : {"HOME", "LANG", "LOGNAME", "PATH", "TMPDIR", "USER"}) {
        if (std::string value = base::environment_value(name); !value.empty())
            command.environment[name] = std::move(value);
    }
    if (site.users != nullptr) {
        command.environment["HOME"] = command.environment["TMPDIR"] = folder;
        command.environment["USER"] = command.environment["LOGNAME"] = "ckpt-rank";
        folder /= "work";
    }
    // The spec goes on the command line, where other users can read it. The job's variables may hold secrets, so they
    // are taken out of it and passed in the environment.
    for (const schemas::Variable& variable : std::exchange(spec.environment, {}))
        command.environment[variable.name] = variable.value;
    command.arguments.insert(command.arguments.begin(),
                             {"ckpt", "stage", base::to_hex(base::bytes_of(encode(spec))), folder});
    return command;
}

}  // namespace

base::ProcessSpec rank_command(const RankSite& site, const schemas::RankOrder& order, const base::Path& folder) {
    base::ProcessSpec command = site.launcher ? *site.launcher : stager_command(site, order.spec, folder);
    launch::export_rank_environment(
        {.key = order.key,
         .size = order.size,
         .identity = {net::KeyPair::from_secret(order.credential), site.access.identity.insecure},
         .launcher = site.access.manager,
         .node = order.node,
         .restore_version = order.restore_version,
         .notice = site.notice_file(),
         .memory = site.memory / order.memory},
        command.environment);
    return command;
}

}  // namespace ckpt::em
