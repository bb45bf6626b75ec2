#include "client/wrap/wrap.h"

#include <algorithm>

#include "client/connection/connection.h"
#include "client/wrap/wrapped_program.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/launch/launcher_requests.h"
#include "libckpt/store/reader.h"
#include "schemas/launch.h"

namespace ckpt::wrap {
namespace {

using namespace std::chrono_literals;
using base::Code;

// Returns the rank when `ckpt run` has started this process, and the user has named no other cluster.
std::optional<launch::RankEnvironment> find_own_rank(const std::string& config_file) {
    std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    if (rank && rank->size > 1) {
        base::fail(Code::invalid,
                   "wrap looks after one folder, and {} ranks would each store it; put the launcher inside, as in "
                   "`ckpt wrap ... -- mpirun PROGRAM`, or give independent tasks to `ckpt run --sweep`",
                   rank->size);
    }
    return rank && rank->is_managed() && config_file.empty() ? rank : std::nullopt;
}

// However the program has exited, the EM must not take a job that was told to stop for finished, nor for saved unless
// it is. It takes a rank that fails after the signal for one that has stopped without saving.
void tell_em_of_stop(client::Connection& connection, const launch::RankEnvironment& rank, const WrappedProgram& program,
                     const FolderGuard& guard) {
    if (program.received().contains(connection.settings().signal)) {
        if (const std::optional<base::Error>& failure = guard.final_save_failure())
            base::fail(failure->code(), "the job stopped without its last state being saved: {}", failure->what());
        connection.ask(schemas::SavedToStop{rank.key});
    } else if (program.is_evicted()) {
        launch::move_job(rank, fmt::format("stopped on {}, as {}", rank.node, program.eviction()));
    } else if (std::ranges::any_of(program.received(), foreground::asks_to_end)) {
        launch::move_job(rank, fmt::format("stopped on {} by a signal from outside", rank.node));
    }
}

}  // namespace

int run_wrapped(const std::string& config_file, const Options& options, const progress::StartMeter& start_meter) {
    if (options.command.empty()) base::fail(Code::invalid, "name the program: ckpt wrap --job J --dir D -- PROGRAM");
    if (options.folder.empty()) base::fail(Code::invalid, "--dir: the folder has no name");
    const Selection selection(options.patterns);
    const std::optional<launch::RankEnvironment> rank = find_own_rank(config_file);
    client::Connection connection(config_file, options.settings, rank);
    connection.warn_if_embedded();
    const store::Settings& settings = connection.settings();
    const std::string job = options.job.empty() ? settings.job : options.job;
    if (job.empty()) base::fail(Code::invalid, "name the job with --job, so that the next run finds its files");

    const bool is_managed = rank && rank->key.job == job;
    connection.wait_for_manager_up_to(rank ? 10min : 15s);
    connection.throw_on_interrupt();
    store::Session& session = connection.session();
    store::WriterOptions saving = store::WriterOptions::from(settings, job);
    if (rank) saving.own_node = rank->node;
    saving.warn = [](const std::string& warning) { base::log_warning("{}", warning); };
    store::Writer writer(session, saving, is_managed ? rank->key.attempt : 0);
    const base::Path folder = std::filesystem::absolute(options.folder).lexically_normal();
    RunJournal journal(folder, job);
    const FolderScan scan(folder, selection, connection.own_folders());
    RestoredFolder restored;
    try {
        std::optional<std::uint64_t> version;
        if (is_managed) version = writer.claim().version != 0 ? writer.claim().version : rank->restore_version;
        restored = restore_folder(session, job, version, scan, journal, start_meter);
    } catch (const base::Error& error) {
        if (!rank || !store::is_outage(error)) throw;
        launch::restart_after_failed_read(*rank, error);
    }

    base::EventLoop loop;
    FolderGuard guard(loop, writer, scan, journal, restored, {options.settle, settings.every.value_or(0s)});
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
    if (rank) tell_em_of_stop(connection, *rank, program, guard);
    return status.shell_code();
}

}  // namespace ckpt::wrap
