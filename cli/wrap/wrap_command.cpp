// `wrap`: restores a folder, and runs its program under a FolderGuard until it ends or is asked to.
#include <algorithm>
#include <csignal>

#include "cli/wrap/commands.h"
#include "client/connection/connection.h"
#include "client/wrap/wrapped_program.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/launch/launcher_requests.h"
#include "libckpt/store/pinned_checkpoint.h"
#include "libckpt/store/remote_policy.h"
#include "schemas/launch.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;
using base::Code;

// Set when `ckpt run` has started this process, and the user has named no other cluster.
std::optional<launch::RankEnvironment> find_own_rank(const GlobalOptions& global) {
    std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    if (rank && rank->size > 1) {
        base::fail(Code::invalid,
                   "wrap looks after one folder, and {} ranks would each store it; put the launcher inside, as in "
                   "`ckpt wrap ... -- mpirun PROGRAM`, or give independent tasks to `ckpt run --sweep`",
                   rank->size);
    }
    return rank && rank->is_managed() && global.config.empty() ? rank : std::nullopt;
}

// However the program has exited, the EM must not take the job for finished.
void tell_em_of_stop(client::Connection& connection, const launch::RankEnvironment& rank,
                     const WrappedProgram& program) {
    if (program.received().contains(connection.settings().signal)) {
        connection.ask(schemas::SavedToStop{rank.key});
    } else if (program.is_evicted()) {
        bsp::move_job(rank, fmt::format("stopped on {}, as {}", rank.node, program.eviction()));
    } else if (std::ranges::any_of(program.received(), foreground::asks_to_end)) {
        bsp::move_job(rank, fmt::format("stopped on {} by a signal from outside", rank.node));
    }
}

}  // namespace

int wrap_program(const GlobalOptions& global, const WrapOptions& options) {
    if (options.command.empty()) base::fail(Code::invalid, "name the program: ckpt wrap --job J --dir D -- PROGRAM");
    if (options.folder.empty()) base::fail(Code::invalid, "--dir: the folder has no name");
    const Selection selection(options.patterns);
    const std::optional<launch::RankEnvironment> rank = find_own_rank(global);
    client::Connection connection(global.config, options.settings, rank);
    connection.warn_if_embedded();
    const store::Settings& settings = connection.settings();
    const std::string job = options.job.empty() ? settings.job : options.job;
    if (job.empty()) base::fail(Code::invalid, "name the job with --job, so that the next run finds its files");

    const bool is_managed = rank && rank->key.job == job;
    connection.wait_for_manager_up_to(rank ? 10min : 15s);
    connection.throw_on_interrupt();
    store::Session& session = connection.session();
    store::check_for_peers(session, settings.remote, is_managed);
    const schemas::ClaimJob::Reply claim = session.claim(job, is_managed ? rank->key.attempt : 0);
    const base::Path folder = std::filesystem::absolute(options.folder).lexically_normal();
    RunJournal journal(folder, job);
    const FolderScan scan(folder, selection, connection.own_folders());
    RestoredFolder restored;
    try {
        const std::optional<std::uint64_t> version =
            is_managed ? std::optional(claim.version != 0 ? claim.version : rank->restore_version) : std::nullopt;
        restored = restore_folder(session, job, version, scan, journal);
    } catch (const base::Error& error) {
        if (!rank || !store::is_read_failure(error)) throw;
        bsp::restart_after_failed_read(*rank, error);
    }

    base::EventLoop loop;
    const store::SaveRequest last_save{.key = {job, claim.attempt, claim.sequence},
                                       .scheme = settings.scheme,
                                       .compress = settings.compress,
                                       .own_node = rank ? rank->node : "",
                                       .remote = settings.remote};
    FolderGuard guard(loop, session, scan, journal, restored, {last_save, options.settle, settings});
    connection.stop_throwing_on_interrupt();
    WrappedProgram program(options, loop, guard, journal, rank ? rank->notice : "", settings.signal);
    const base::ExitStatus status = program.run(restored.version != 0);

    if (guard.stored_version() != 0) {
        base::log_info("the folder was last stored as {}", base::describe_version(job, guard.stored_version()));
    } else if (!guard.has_files()) {
        const char* which = selection.has_markers()            ? " that --marker names"
                            : options.patterns.include.empty() ? ""
                                                               : " that --include names";
        base::log_warning("nothing was stored, since the program finished no file in {}{}",
                          base::printable(folder.native()), which);
    }
    if (rank) tell_em_of_stop(connection, *rank, program);
    return status.shell_code();
}

}  // namespace ckpt::cli
