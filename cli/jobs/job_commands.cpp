// `run`, `jobs`, `logs` and `cancel`.
#include "cli/jobs/commands.h"
#include "cli/output/progress_bar.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "client/jobs/job_output.h"
#include "client/jobs/run.h"
#include "client/jobs/sweep.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

Json line_json(const schemas::OutputChunk& chunk) {
    const bool from_rank = chunk.stream != schemas::Stream::events;
    return Json::object({{"stream", !from_rank                                ? "ckpt"
                                    : chunk.stream == schemas::Stream::output ? "stdout"
                                                                              : "stderr"},
                         {"rank", from_rank ? Json(chunk.rank) : Json(nullptr)},
                         {"text", chunk.bytes}});
}

}  // namespace

int run_job(const GlobalOptions& global, jobs::RunOptions options) {
    options.config = global.config;
    return jobs::run(options, start_progress_bar, [&](const std::string& job) {
        print_result(global.json, Json::object({{"job", job}}), base::printable(job));
    });
}

int list_jobs(const GlobalOptions& global) {
    const std::vector<schemas::JobSummary> jobs = client::Connection(global.config).ask(schemas::ListJobs{}).jobs;
    if (global.json) {
        json_array(jobs, job_json).print();
    } else if (jobs.empty()) {
        base::log_info("no jobs yet; start one with `ckpt run`");
    } else {
        print_jobs(jobs);
    }
    return 0;
}

int show_logs(const GlobalOptions& global, const std::string& job, bool follow) {
    if (global.json && follow) base::fail(base::Code::invalid, "--json prints one array, so it cannot --follow");
    client::Connection connection(global.config);
    if (const std::vector<schemas::JobSummary> tasks = jobs::tasks_of(connection, job); !tasks.empty()) {
        if (global.json)
            base::fail(base::Code::invalid, "with --json, name one task of the sweep, such as {}",
                       base::quote(tasks[0].name));
        for (const schemas::JobSummary& task : tasks) {
            schemas::ReadOutput request{.job = task.name, .wait = follow};
            jobs::print_output(connection, request, jobs::task_prefix(task.name));
        }
        return 0;
    }
    if (global.json) {
        json_array(jobs::read_output(connection, job), line_json).print();
        return 0;
    }
    schemas::ReadOutput request{.job = job, .wait = follow};
    jobs::print_output(connection, request);
    return 0;
}

int cancel_job(const GlobalOptions& global, const std::string& job) {
    client::Connection connection(global.config);
    const std::string name = base::quote(job);
    if (const std::vector<schemas::JobSummary> tasks = jobs::cancel_sweep(connection, job); !tasks.empty()) {
        print_result(global.json, json_array(tasks, job_json), fmt::format("Every task of {} has ended.", name));
        return 0;
    }
    const schemas::JobSummary summary = connection.ask(schemas::StopJob{job}).job;
    print_result(global.json, job_json(summary),
                 summary.state == schemas::JobState::cancelled
                     ? fmt::format("Cancelled job {}. Its checkpoints stay until `ckpt rm`.", name)
                     : fmt::format("Job {} had already {}.", name, name_of(summary.state)));
    return 0;
}

}  // namespace ckpt::cli
