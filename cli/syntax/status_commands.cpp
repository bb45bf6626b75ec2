// The commands that show how a cluster is, and what has happened in it.
#include "cli/status/commands.h"
#include "cli/syntax/groups.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "monitor/events.h"

namespace ckpt::cli {
namespace {

base::Duration parse_period(const std::string& text) {
    const base::Duration period = base::parse_duration(text);
    if (period < std::chrono::milliseconds(100)) base::fail(base::Code::invalid, "it must be at least 100ms");
    return period;
}

void add_status(CommandLine& line) {
    auto& options = line.make<StatusOptions>();
    const Command status = line.add("status", "Say whether everything is safe; show nodes, jobs, space and repairs",
                                    [&] { return show_status(line.global, options); });
    status.flag("--all", options.all, "List every node, job and concern, however many there are");
    status.flag("-w,--watch", options.watch, "Refresh it until Ctrl-C");
    status.value("--every", "TIME", "Refresh it so often; 2s with --watch alone",
                 [&](const std::string& text) { options.every = parse_period(text); });
}

void add_events(CommandLine& line) {
    auto& options = line.make<EventOptions>();
    schemas::ListEvents& filter = options.filter;
    const Command events = line.add("events", "List what has happened, and why", [&] {
        filter.job = line.job;
        return show_events(line.global, options);
    });
    events.footer(
        "Kinds: manager, member, node, job, save, damage, repair and safety, or one such as node.offline.\n"
        "A user sees the events of their own jobs, and an admin all.");
    events.job_name("JOB", "Only those of this job");
    events.text("--node", "NAME", filter.node, "Only those of this node");
    events.value("--kind", "KINDS", "Only these kinds, with commas between them", [&](std::string_view words) {
        for (std::size_t start = 0; start <= words.size();) {
            const std::string_view word = words.substr(start, words.find(',', start) - start);
            for (const std::string& kind : monitor::parse_kinds(word)) filter.kinds.push_back(kind);
            start += word.size() + 1;
        }
    });
    events.flag("--problems", "Only warnings and errors", [&] { filter.least_severity = schemas::Severity::warning; });
    events.value("--since", "TIME", "Only those of the last 10m, 2h, 7d...",
                 [&](const std::string& text) { filter.within_ms = base::to_ms(parse_period(text)); });
    events.count("-n,--limit", options.limit, 0, 1'000'000, "The newest so many; 50, or all with --since");
    events.flag("-f,--follow", options.follow, "Go on to print new ones until Ctrl-C");
}

}  // namespace

void add_status_commands(CommandLine& line) {
    add_status(line);
    add_events(line);
}

}  // namespace ckpt::cli
