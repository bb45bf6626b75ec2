// `status`.
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>

#include "cli/output/remote_summaries.h"
#include "cli/output/summaries.h"
#include "cli/status/commands.h"
#include "cli/status/status_text.h"
#include "client/connection/connection.h"
#include "common/base/text.h"
#include "common/net/rpc/retry.h"
#include "monitor/verdict.h"
#include "schemas/federation.h"

namespace ckpt::cli {
namespace {

using schemas::Safety;

StatusReport fetch_status(client::Connection& connection) {
    auto [status, verdict] = connection.ask(schemas::GetStatus{});
    StatusReport report{connection.is_embedded() ? "" : connection.session().access().manager.address,
                        std::move(status), std::move(verdict)};
    report.peers = connection.ask(schemas::ListPeers{}).peers;
    report.remote = connection.ask(schemas::ListRemote{}).checkpoints;
    std::erase_if(report.remote, [](const auto& other) { return other.state == schemas::RemoteState::held; });
    return report;
}

Json concern_json(const schemas::Concern& concern) {
    return Json::object({{"safety", name_of(concern.safety)},
                         {"job", text_or_null(concern.job)},
                         {"text", concern.text},
                         {"advice", concern.advice}});
}

Json fetch_status_json(client::Connection& connection) {
    const auto [manager, status, verdict, peers, remote] = fetch_status(connection);
    const std::vector<schemas::JobSummary> jobs = connection.ask(schemas::ListJobs{}).jobs;
    std::vector<schemas::CheckpointSummary> at_risk;
    for (const schemas::JobStatus& job : status.jobs) {
        std::ranges::copy_if(job.checkpoints, std::back_inserter(at_risk),
                             [](const auto& kept) { return !kept.missing_nodes.empty(); });
    }
    std::ranges::stable_sort(at_risk, {}, &schemas::CheckpointSummary::created_unix_ms);
    const monitor::Capacity capacity = monitor::capacity_of(status.nodes);
    return Json::object({{"safety", name_of(verdict.safety)},
                         {"headline", verdict.headline},
                         {"concerns", json_array(verdict.concerns, concern_json)},
                         {"notes", verdict.notes},
                         {"manager", connection.session().access().manager.address},
                         {"version", status.version},
                         {"insecure", status.insecure},
                         {"page", text_or_null(status.page)},
                         {"nodes", json_array(status.nodes, node_json)},
                         {"jobs", json_array(jobs, job_json)},
                         {"at_risk", json_array(at_risk, checkpoint_json)},
                         {"peers", json_array(peers, peer_json)},
                         {"remote", json_array(remote, remote_json)},
                         {"space", Json::object({{"used_bytes", capacity.used_bytes},
                                                 {"free_bytes", capacity.free_bytes},
                                                 {"checkpoints", verdict.stored_checkpoints},
                                                 {"checkpoint_bytes", verdict.stored_bytes}})},
                         {"repairs", Json::object({{"running", status.repairs.running},
                                                   {"queued", status.repairs.queued},
                                                   {"waiting", status.repairs.waiting},
                                                   {"blocked", status.repairs.blocked}})}});
}

std::vector<std::string> fetch_status_text(client::Connection& connection, Detail detail) {
    const StatusReport report = fetch_status(connection);
    std::vector<std::string> lines = describe_status(report, detail);
    const Safety safety = report.verdict.safety;
    lines[0] = coloured(lines[0], safety == Safety::safe                                    ? Colour::green
                                  : safety == Safety::degraded || safety == Safety::unknown ? Colour::yellow
                                                                                            : Colour::red);
    return lines;
}

// Draws over what the terminal shows. Lines are cut off at its edges, so that the verdict never scrolls away.
void redraw(std::vector<std::string> lines) {
    winsize size{};
    const std::size_t rows = ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 2 ? size.ws_row : 24;
    if (lines.size() >= rows) {
        lines[rows - 2] = fmt::format("... and {} more lines", lines.size() - rows + 2);
        lines.resize(rows - 1);
    }
    print_line(fmt::format("\x1b[?7l\x1b[H\x1b[2K{}\x1b[J\x1b[?7h", base::join(lines, "\n\x1b[2K")));
}

// A manager that does not answer is news too, and no reason to stop watching.
void refresh(client::Connection& connection, bool json, Detail detail) {
    const auto show = [](const std::vector<std::string>& lines) {
        if (is_terminal()) return redraw(lines);
        print_line(base::join(lines, "\n") + "\n");
    };
    try {
        if (json) return fetch_status_json(connection).print_on_one_line();
        show(fetch_status_text(connection, detail));
    } catch (const base::Error& error) {
        if (!net::is_transient(error)) throw;
        const std::string headline = "Not known: " + base::printable(error.what());
        if (json)
            return Json::object({{"safety", name_of(Safety::unknown)}, {"headline", headline}}).print_on_one_line();
        show({coloured(headline, Colour::red)});
    }
}

}  // namespace

int show_status(const GlobalOptions& global, const StatusOptions& options) {
    client::Connection connection(global.config);
    const bool watch = options.watch || options.every;
    const Detail detail = options.all              ? Detail::everything
                          : watch || is_terminal() ? Detail::brief
                                                   : Detail::every_node;
    if (!watch) {
        if (global.json) {
            fetch_status_json(connection).print();
        } else {
            print_line(base::join(fetch_status_text(connection, detail), "\n"));
        }
        return 0;
    }
    while (true) {
        refresh(connection, global.json, detail);
        connection.session().loop().run_for(options.every.value_or(std::chrono::seconds(2)));
    }
}

}  // namespace ckpt::cli
