// `jobs`, `logs` and `cancel`.
#include "cli/jobs/commands.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "client/jobs/job_output.h"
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
    if (const std::vector<schemas::JobSummary> tasks = tasks_of(connection, job); !tasks.empty()) {
        if (global.json)
            base::fail(base::Code::invalid, "with --json, name one task of the sweep, such as {}",
                       base::quote(tasks[0].name));
        for (const schemas::JobSummary& task : tasks) {
            schemas::ReadOutput request{.job = task.name, .wait = follow};
            print_output(connection, request, task_prefix(task.name));
        }
        return 0;
    }
    schemas::ReadOutput request{.job = job, .wait = follow};
    if (!global.json) {
        print_output(connection, request);
        return 0;
    }
    std::vector<schemas::OutputChunk> chunks;
    for (auto reply = connection.ask(request); !reply.chunks.empty(); reply = connection.ask(request)) {
        chunks.insert(chunks.end(), reply.chunks.begin(), reply.chunks.end());
        request.cursor = reply.cursor;
    }
    json_array(chunks, line_json).print();
    return 0;
}

int cancel_job(const GlobalOptions& global, const std::string& job) {
    client::Connection connection(global.config);
    if (std::vector<schemas::JobSummary> tasks = tasks_of(connection, job); !tasks.empty()) {
        // Last first, so that no waiting task starts in the slot that a cancelled one leaves.
        for (auto task = tasks.rbegin(); task != tasks.rend(); ++task)
            *task = connection.ask(schemas::StopJob{task->name}).job;
        global.json ? json_array(tasks, job_json).print()
                    : print_line(fmt::format("Every task of {} has ended.", base::quote(job)));
        return 0;
    }
    const schemas::JobSummary summary = connection.ask(schemas::StopJob{job}).job;
    if (global.json) {
        job_json(summary).print();
    } else if (summary.state == schemas::JobState::cancelled) {
        print_line(fmt::format("Cancelled job {}. Its checkpoints stay until `ckpt rm`.", base::quote(job)));
    } else {
        print_line(fmt::format("Job {} had already {}.", base::quote(job), name_of(summary.state)));
    }
    return 0;
}

}  // namespace ckpt::cli
