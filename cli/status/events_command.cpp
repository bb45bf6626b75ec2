// `events`.
#include <fmt/chrono.h>

#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "cli/status/commands.h"
#include "client/admin/events.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using schemas::Event;

Json event_json(const Event& event) {
    return Json::object({{"id", event.id},
                         {"time", timestamp(event.unix_ms)},
                         {"kind", event.kind},
                         {"severity", name_of(event.severity)},
                         {"job", text_or_null(event.job)},
                         {"node", text_or_null(event.node)},
                         {"version", event.version != 0 ? Json(event.version) : Json(nullptr)},
                         {"text", event.text}});
}

void print_event(const Event& event, bool json) {
    if (json) return event_json(event).print_on_one_line();
    const std::string line = fmt::format(
        "{:%F %T}  {:<15}  {}", fmt::localtime(static_cast<std::time_t>(event.unix_ms / 1000)), event.kind, event.text);
    const Colour colour = event.severity == schemas::Severity::error     ? Colour::red
                          : event.severity == schemas::Severity::warning ? Colour::yellow
                                                                         : Colour::none;
    print_line(coloured(base::printable(line), colour));
}

}  // namespace

int show_events(const GlobalOptions& global, const EventOptions& options) {
    client::Connection connection(global.config);
    const std::uint64_t limit = options.limit.value_or(options.filter.within_ms > 0 ? UINT32_MAX : 50);
    const auto [events, more, cursor] = admin::newest_events(connection, options.filter, limit);
    if (global.json && !options.follow) {
        json_array(events, event_json).print();
        return 0;
    }

    if (more && !options.limit) base::log_info("these are the newest {}; --limit or --since shows more", limit);
    if (events.empty() && !more && !options.follow) base::log_info("no event matches");
    const auto print = [&](const Event& event) { print_event(event, global.json); };
    for (const Event& event : events) print(event);
    if (options.follow) admin::follow_events(connection, options.filter, cursor, print);
    return 0;
}

}  // namespace ckpt::cli
