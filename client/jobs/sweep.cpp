#include "client/jobs/sweep.h"

#include <algorithm>

#include "client/jobs/job_output.h"
#include "client/shipping/outputs.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "em/recovery.h"
#include "monitor/wording.h"

namespace ckpt::jobs {
namespace {

using namespace std::chrono_literals;
using schemas::JobState;

std::map<std::string, schemas::JobSummary> by_name(const std::vector<schemas::JobSummary>& jobs) {
    std::map<std::string, schemas::JobSummary> named;
    for (const schemas::JobSummary& job : jobs) named[job.name] = job;
    return named;
}

// Removes the tasks whose outputs have come back. One that cannot be fetched now must not stop the others, so its
// error is returned.
std::optional<base::Error> bring_back(client::Connection& connection, std::vector<schemas::JobSummary>& finished) {
    std::erase_if(finished, [](const schemas::JobSummary& task) { return task.outputs.empty(); });
    if (finished.empty()) return std::nullopt;
    auto stored = retry_through_outages(connection, [&] { return shipping::list_outputs(connection.session()); });
    std::optional<base::Error> failure;
    std::erase_if(finished, [&](const schemas::JobSummary& task) {
        try {
            shipping::fetch_outputs(connection.session(), stored[task.name], task.attempt, task.outputs,
                                    shipping::task_folder(task));
            return true;
        } catch (const base::Error& error) {
            failure = error;
            return false;
        }
    });
    return failure;
}

}  // namespace

std::string task_prefix(const std::string& task) {
    return fmt::format("[{}] ", task.substr(task.rfind('.') + 1));
}

std::vector<schemas::JobSummary> tasks_of(client::Connection& connection, const std::string& sweep) {
    std::vector<schemas::JobSummary> tasks = connection.ask(schemas::ListJobs{sweep}).jobs;
    std::ranges::sort(tasks, monitor::in_natural_order, &schemas::JobSummary::name);
    return tasks;
}

std::vector<schemas::JobSummary> skip_finished_tasks(const std::vector<schemas::JobSummary>& earlier_tasks,
                                                     std::vector<schemas::SubmitJob>& tasks) {
    const auto earlier = by_name(earlier_tasks);
    std::vector<schemas::SubmitJob> left;
    std::vector<schemas::JobSummary> finished;
    for (schemas::SubmitJob& task : tasks) {
        const auto known = earlier.find(task.spec.name);
        task.afresh = known != earlier.end() && known->second.command != task.spec.arguments;
        if (known != earlier.end() && !task.afresh && known->second.state == JobState::finished) {
            finished.push_back(known->second);
        } else {
            left.push_back(task);
        }
    }
    if (left.empty() || finished.empty()) return {};
    base::log_info("{} of {} had finished already", finished.size(), base::counted(tasks.size(), "task"));
    tasks = std::move(left);
    return finished;
}

// The last goes first, so that no waiting task starts in the slot that a cancelled one leaves.
std::vector<schemas::JobSummary> cancel_sweep(client::Connection& connection, const std::string& sweep) {
    std::vector<schemas::JobSummary> tasks = tasks_of(connection, sweep);
    for (auto task = tasks.rbegin(); task != tasks.rend(); ++task)
        *task = connection.ask(schemas::StopJob{task->name}).job;
    return tasks;
}

// This polls one listing of all tasks, rather than keep a request waiting for each, since there may be thousands.
int follow_sweep(client::Connection& connection, const std::vector<schemas::SubmitJob>& tasks,
                 const std::vector<std::uint64_t>& cursors, std::vector<schemas::JobSummary> unfetched) {
    std::map<std::size_t, schemas::ReadOutput> active;
    for (std::size_t i = 0; i < tasks.size(); ++i)
        active[i] = {.job = tasks[i].spec.name, .cursor = cursors[i], .run = tasks[i].run};
    std::map<std::size_t, schemas::JobSummary> failed;
    while (!active.empty()) {
        const base::Time started = base::now();
        auto jobs =
            by_name(retry_through_outages(connection, [&] { return tasks_of(connection, tasks[0].spec.sweep); }));
        const base::Duration listing_time = base::now() - started;
        std::vector<schemas::JobSummary> finished;
        for (auto next = active.begin(); next != active.end();) {
            auto& [index, output] = *next++;
            const auto listed = jobs.find(output.job);
            if (listed != jobs.end() && em::is_active(listed->second.state) &&
                listed->second.log_bytes == output.cursor)
                continue;
            const schemas::JobSummary task = print_output(connection, output, task_prefix(output.job));
            if (em::is_active(task.state)) continue;
            if (task.state == JobState::finished) {
                finished.push_back(task);
            } else {
                failed[index] = task;
            }
            active.erase(std::size_t{index});
        }
        bring_back(connection, finished);
        unfetched.insert(unfetched.end(), finished.begin(), finished.end());
        if (!active.empty())
            connection.session().loop().run_for(std::clamp<base::Duration>(10 * listing_time, 100ms, 2s));
    }
    std::vector<std::string> names;
    names.reserve(failed.size());
    for (const auto& [index, task] : failed) names.push_back(task.name);
    base::log_info("{} of {} finished{}", tasks.size() - failed.size(), base::counted(tasks.size(), "task"),
                   failed.empty() ? "" : "; the same command runs the others again: " + base::join(names));
    if (const std::optional<base::Error> error = bring_back(connection, unfetched)) {
        base::fail(error->code(), "the outputs of {} did not come back: {}; try again with: ckpt get {} --to .",
                   base::counted(unfetched.size(), "task"), error->what(), base::shell_word(tasks[0].spec.sweep));
    }
    return failed.empty() ? 0 : exit_status_of(failed.begin()->second);
}

}  // namespace ckpt::jobs
