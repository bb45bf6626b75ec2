#include "client/jobs/run.h"

#include <algorithm>
#include <csignal>

#include "client/jobs/input_forwarder.h"
#include "client/jobs/job_output.h"
#include "client/jobs/run_plan.h"
#include "client/jobs/signal_relay.h"
#include "client/jobs/sweep.h"
#include "client/launcher/launcher_agent.h"
#include "client/shipping/outputs.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/store/remote_policy.h"

namespace ckpt::jobs {
namespace {

// Stops the jobs, and returns how many had finished already. The last goes first, so that no waiting task starts in the
// slot that a stopped one leaves.
std::size_t stop_all(client::Connection& connection, std::span<const schemas::SubmitJob> jobs,
                     const std::string& name) {
    connection.wait_for_manager_briefly();
    std::size_t finished = 0;
    try {
        for (auto job = jobs.rbegin(); job != jobs.rend(); ++job) {
            try {
                const schemas::JobSummary ended = connection.ask(schemas::StopJob{job->spec.name, job->run}).job;
                finished += ended.state == schemas::JobState::finished ? 1 : 0;
            } catch (const base::Error& error) {
                if (error.code() != base::Code::not_found) throw;
            }
        }
    } catch (...) {
        base::log_warning("the job may still be running; end it with: ckpt cancel {}", base::shell_word(name));
        throw;
    }
    return finished;
}

// Returns the cursor at which its output starts.
std::uint64_t submit(client::Connection& connection, const schemas::SubmitJob& job) {
    const schemas::SubmitJob::Reply reply = connection.ask(job);
    connection.wait_for_manager_up_to(client::restart_patience);
    if (!job.spec.launcher.empty() && !reply.knows_launchers)
        base::fail(base::Code::failed, "the manager is of a release without --launcher; ask the admin to upgrade it");
    return reply.cursor;
}

void say_how_to_resume(const RunPlan& plan) {
    base::log_info("stopped job {}; resume it with:", base::quote(plan.name()));
    base::log_info("  {}", plan.resume_command());
}

int follow_job(client::Connection& connection, const RunPlan& plan, const schemas::SubmitJob& submitted,
               std::uint64_t cursor) {
    schemas::ReadOutput output{.job = submitted.spec.name, .cursor = cursor, .wait = true, .run = submitted.run};
    const InputForwarder input(connection.session(), output.job, output.run, false);
    const schemas::JobSummary job = print_output(connection, output);
    if (job.state == schemas::JobState::stopped) say_how_to_resume(plan);
    if (job.state != schemas::JobState::finished || job.outputs.empty()) return exit_status_of(job);
    try {
        store::Session& session = connection.session();
        const shipping::FetchedOutputs fetched =
            shipping::fetch_outputs(session, shipping::list_outputs(session)[job.name], job.attempt, job.outputs, ".");
        base::log_info("brought back {}, {}", base::counted(fetched.files, "file"),
                       base::format_size(fetched.size_bytes));
    } catch (const base::Error& error) {
        base::fail(error.code(),
                   "the job finished, but its outputs did not come back: {}; try again with: ckpt get {} --to .",
                   error.what(), base::shell_word(job.name));
    }
    return 0;
}

}  // namespace

int run(const RunOptions& options, const progress::StartMeter& start_meter,
        const std::function<void(const std::string&)>& on_detached) {
    RunPlan plan(options);
    client::Connection connection(options.config, options.settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    std::signal(SIGPIPE, SIG_IGN);
    store::check_for_peers(connection.session(), connection.settings().remote);
    std::vector<schemas::SubmitJob> jobs = plan.prepare(connection, start_meter);
    const bool is_sweep = !options.sweep.empty();
    const auto finished_earlier =
        is_sweep ? skip_finished_tasks(tasks_of(connection, plan.name()), jobs) : std::vector<schemas::JobSummary>();

    std::vector<std::uint64_t> cursors;
    // This includes the job whose submission was cut short, since the manager may have it. A request to stop names the
    // run, so it cannot hit anyone else's job.
    const auto submitted = [&] { return std::span(jobs).first(std::min(cursors.size() + 1, jobs.size())); };
    std::optional<launcher::LauncherAgent> agent;  // it has to outlast the stopping of the job
    if (plan.launcher()) agent.emplace(connection.session(), *plan.launcher(), jobs[0]);
    try {
        SignalRelay relay(connection, jobs);
        for (const schemas::SubmitJob& job : jobs) cursors.push_back(submit(connection, job));
        connection.wait_for_manager_briefly();  // from here on an outage is reported, and outlasted
        relay.open();
        if (!options.detach)
            return is_sweep ? follow_sweep(connection, jobs, cursors, finished_earlier)
                            : follow_job(connection, plan, jobs[0], cursors[0]);
        if (!is_sweep) {
            const InputForwarder input(connection.session(), plan.name(), jobs[0].run, true);
            connection.session().loop().run_until([&] { return input.is_done(); });
        }
        on_detached(plan.name());
        return 0;
    } catch (const client::Interrupted& interrupted) {
        // Running a finished job again would start it afresh, and replace its outputs.
        if (stop_all(connection, submitted(), plan.name()) < jobs.size()) {
            say_how_to_resume(plan);
        } else {
            base::log_info("job {} had finished; see its output with: ckpt logs {}", base::quote(plan.name()),
                           base::shell_word(plan.name()));
            if (!options.outputs.empty())
                base::log_info("fetch its files with: ckpt get {} --to .", base::shell_word(plan.name()));
        }
        return 128 + interrupted.signal;
    } catch (const base::Error& error) {
        if (error.code() != base::Code::unreachable) stop_all(connection, submitted(), plan.name());
        throw;
    }
}

}  // namespace ckpt::jobs
