// `run`.
#include <algorithm>
#include <csignal>
#include <cstring>

#include "cli/jobs/commands.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "client/jobs/input_forwarder.h"
#include "client/jobs/job_output.h"
#include "client/jobs/run_plan.h"
#include "client/jobs/sweep.h"
#include "client/launcher/launcher_agent.h"
#include "client/shipping/outputs.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/net/rpc/retry.h"
#include "libckpt/store/remote_policy.h"

namespace ckpt::cli {
namespace {

using Jobs = std::vector<schemas::SubmitJob>;

// Last first, so that no waiting task starts in the slot that a stopped one leaves. Returns how many had finished.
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

void say_how_to_resume(const GlobalOptions& global, const RunPlan& plan) {
    base::log_info("stopped job {}; resume it with:", base::quote(plan.name()));
    base::log_info("  {}", plan.resume_command(global));
}

int follow_job(const GlobalOptions& global, client::Connection& connection, const RunPlan& plan,
               const schemas::SubmitJob& submitted, std::uint64_t cursor) {
    schemas::ReadOutput output{.job = submitted.spec.name, .cursor = cursor, .wait = true, .run = submitted.run};
    const InputForwarder input(connection.session(), output.job, output.run, false);
    const schemas::JobSummary job = print_output(connection, output);
    if (job.state == schemas::JobState::stopped) say_how_to_resume(global, plan);
    if (job.state != schemas::JobState::finished || job.outputs.empty()) return exit_status_of(job);
    try {
        store::Session& session = connection.session();
        const FetchedOutputs fetched =
            fetch_outputs(session, list_outputs(session)[job.name], job.attempt, job.outputs, ".");
        base::log_info("brought back {}, {}", base::counted(fetched.files, "file"),
                       base::format_size(fetched.size_bytes));
    } catch (const base::Error& error) {
        base::fail(error.code(),
                   "the job finished, but its outputs did not come back: {}; try again with: ckpt get {} --to .",
                   error.what(), base::shell_word(job.name));
    }
    return 0;
}

// A batch system signals this process, and it is the ranks that have to save.
class SignalRelay {
public:
    SignalRelay(client::Connection& connection, const Jobs& jobs)
        : session_(connection.session()), jobs_(jobs), number_(connection.settings().signal), calls_(jobs.size()) {
        if (number_ == 0) return;
        connection.throw_on_interrupt(number_);
        signal_ = session_.loop().on_signals({number_}, [this](int) {
            has_arrived_ = true;
            if (is_open_) pass_on();
        });
    }

    // Once the manager has all of the jobs. A signal that came earlier has waited for this.
    void open() {
        is_open_ = true;
        if (has_arrived_) pass_on();
    }

private:
    void pass_on() {
        for (std::size_t i = jobs_.size(); i-- > 0;)
            send(calls_[i], {jobs_[i].spec.name, jobs_[i].run, ::sigabbrev_np(number_)});
    }

    void send(base::Subscription& call, const schemas::SignalJob& request) {
        call = session_.client().call(session_.access().manager, request, [this, &call, request](const auto& answer) {
            if (answer.ok()) return;
            if (!net::may_pass(answer.error()))
                return base::log_warning("cannot pass the signal on: {}", answer.error().what());
            call =
                session_.loop().after(std::chrono::milliseconds(200), [this, &call, request] { send(call, request); });
        });
    }

    store::Session& session_;
    const Jobs& jobs_;
    int number_;
    bool is_open_ = false;
    bool has_arrived_ = false;
    std::vector<base::Subscription> calls_;
    base::Subscription signal_;
};

void detach(const GlobalOptions& global, client::Connection& connection, const Jobs& jobs, const std::string& name) {
    if (jobs[0].spec.sweep.empty()) {
        const InputForwarder input(connection.session(), name, jobs[0].run, true);
        connection.session().loop().run_until([&] { return input.is_done(); });
    }
    global.json ? Json::object({{"job", name}}).print() : print_line(base::printable(name));
}

}  // namespace

int run_job(const GlobalOptions& global, const RunOptions& options) {
    RunPlan plan(options);
    client::Connection connection(global.config, options.settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    std::signal(SIGPIPE, SIG_IGN);
    store::check_for_peers(connection.session(), connection.settings().remote);
    Jobs jobs = plan.prepare(connection);
    const bool is_sweep = !options.sweep.empty();
    const auto finished_earlier = is_sweep ? skip_finished_tasks(connection, jobs) : std::vector<schemas::JobSummary>();

    std::vector<std::uint64_t> cursors;
    // With the one whose answer never came. Stopping names the run, so it cannot hit anyone else's job.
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
                            : follow_job(global, connection, plan, jobs[0], cursors[0]);
        detach(global, connection, jobs, plan.name());
        return 0;
    } catch (const client::Interrupted& interrupted) {
        // Running a finished job again would start it afresh, and replace its outputs.
        if (stop_all(connection, submitted(), plan.name()) < jobs.size()) {
            say_how_to_resume(global, plan);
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

}  // namespace ckpt::cli
