#include "client/jobs/job_output.h"

#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <utility>

#include "common/base/text.h"
#include "em/recovery.h"

namespace ckpt::jobs {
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
        if (count < 0 && errno == EPIPE) throw client::Interrupted{SIGPIPE};
        if (count < 0 && errno != EINTR && errno != EAGAIN) base::fail_errno("write the job's output");
        bytes.remove_prefix(std::max<ssize_t>(count, 0));
    }
}

std::string prefixed(const std::string& prefix, std::string_view bytes) {
    if (prefix.empty()) return std::string(bytes);
    std::string lines;
    while (!bytes.empty()) {
        const std::string_view line = bytes.substr(0, bytes.find('\n'));
        lines += fmt::format("{}{}\n", prefix, line);
        bytes.remove_prefix(std::min(line.size() + 1, bytes.size()));
    }
    return lines;
}

}  // namespace

schemas::JobSummary print_output(client::Connection& connection, schemas::ReadOutput& request,
                                 const std::string& prefix) {
    const auto ask = [&] { return connection.ask(request); };
    std::string last_warning;
    for (bool is_following = !request.run.empty();; is_following = is_following || request.wait) {
        const schemas::ReadOutput::Reply reply = is_following ? retry_through_outages(connection, ask) : ask();
        request.cursor = reply.cursor;
        if (std::exchange(last_warning, reply.warning) != reply.warning && !reply.warning.empty())
            base::log_warning("the job's output is held back, and follows later: {}", base::printable(reply.warning));
        if (reply.trimmed) base::log_warning("earlier output has been dropped, to bound the log");
        for (const schemas::OutputChunk& chunk : reply.chunks) {
            if (chunk.stream == schemas::Stream::events) {
                base::log_info("{}{}", prefix, chunk.bytes);
            } else {
                write_stream(connection.session().loop(),
                             chunk.stream == schemas::Stream::output ? STDOUT_FILENO : STDERR_FILENO,
                             prefixed(prefix, chunk.bytes));
            }
        }
        if (reply.cursor >= reply.job.log_bytes && !(request.wait && em::is_active(reply.job.state))) return reply.job;
    }
}

std::vector<schemas::OutputChunk> read_output(client::Connection& connection, const std::string& job) {
    schemas::ReadOutput request{.job = job};
    std::vector<schemas::OutputChunk> chunks;
    for (auto reply = connection.ask(request); !reply.chunks.empty(); reply = connection.ask(request)) {
        chunks.insert(chunks.end(), reply.chunks.begin(), reply.chunks.end());
        request.cursor = reply.cursor;
    }
    return chunks;
}

}  // namespace ckpt::jobs
