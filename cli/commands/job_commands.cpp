// `jobs`, `logs` and `cancel`.
#include "cli/commands/job_output.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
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

int list_jobs(const Common& common) {
    const std::vector<schemas::JobSummary> jobs = Connection(common).ask(schemas::ListJobs{}).jobs;
    if (common.json) {
        json_array(jobs, job_json).print();
    } else if (jobs.empty()) {
        base::log_info("no jobs yet; start one with `ckpt run`");
    } else {
        print_jobs(jobs);
    }
    return 0;
}

int show_logs(const Common& common, const std::string& job, bool follow) {
    if (common.json && follow) base::fail(base::Code::invalid, "--json prints one array, so it cannot --follow");
    Connection connection(common);
    schemas::ReadOutput request{.job = job, .wait = follow};
    if (!common.json) {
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

int cancel_job(const Common& common, const std::string& job) {
    const schemas::JobSummary summary = Connection(common).ask(schemas::StopJob{job}).job;
    if (common.json) {
        job_json(summary).print();
    } else if (summary.state == schemas::JobState::cancelled) {
        print_line(fmt::format("Cancelled job {}. Its checkpoints stay until `ckpt rm`.", base::quote(job)));
    } else {
        print_line(fmt::format("Job {} had already {}.", base::quote(job), name_of(summary.state)));
    }
    return 0;
}

}  // namespace ckpt::cli
