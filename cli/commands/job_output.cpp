#include "cli/commands/job_output.h"

#include <poll.h>
#include <unistd.h>

#include <csignal>

#include "common/base/log.h"
#include "em/recovery.h"

namespace ckpt::cli {
namespace {

// A reader that has stalled must not make us deaf to Ctrl-C, so the loop runs while the stream is full.
void write_stream(base::EventLoop& loop, int stream, std::string_view bytes) {
    while (!bytes.empty()) {
        pollfd ready{stream, POLLOUT, 0};
        if (::poll(&ready, 1, 100) <= 0) {
            loop.poll();
            continue;
        }
        const ssize_t count = ::write(stream, bytes.data(), std::min<std::size_t>(bytes.size(), PIPE_BUF));
        if (count < 0 && errno == EPIPE) throw Interrupted{SIGPIPE};
        if (count < 0 && errno != EINTR && errno != EAGAIN) base::fail_errno("write the job's output");
        bytes.remove_prefix(std::max<ssize_t>(count, 0));
    }
}

schemas::ReadOutput::Reply read_patiently(Connection& connection, const schemas::ReadOutput& request,
                                          bool has_answered) {
    for (bool warned = false;; warned = true) {
        try {
            return connection.ask(request);
        } catch (const base::Error& error) {
            if (error.code() != base::Code::unreachable || !has_answered || connection.is_embedded()) throw;
            if (!warned)
                base::log_warning("the manager is out of reach; the job goes on, and its output follows later");
        }
    }
}

}  // namespace

schemas::JobSummary print_output(Connection& connection, schemas::ReadOutput& request) {
    for (bool has_answered = !request.run.empty();; has_answered = true) {
        const schemas::ReadOutput::Reply reply = read_patiently(connection, request, has_answered && request.wait);
        request.cursor = reply.cursor;
        if (reply.trimmed) base::log_warning("earlier output has been dropped, to bound the log");
        for (const schemas::OutputChunk& chunk : reply.chunks) {
            if (chunk.stream == schemas::Stream::events) {
                base::log_info("{}", chunk.bytes);
            } else {
                write_stream(connection.session().loop(),
                             chunk.stream == schemas::Stream::output ? STDOUT_FILENO : STDERR_FILENO, chunk.bytes);
            }
        }
        if (reply.chunks.empty() && !(request.wait && em::is_active(reply.job.state))) return reply.job;
    }
}

}  // namespace ckpt::cli
