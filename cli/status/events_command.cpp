// `events`.
#include <fmt/chrono.h>

#include <deque>

#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "cli/status/commands.h"
#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;
using schemas::Event;

Json event_json(const Event& event) {
    const auto unless_empty = [](const std::string& text) { return text.empty() ? Json(nullptr) : Json(text); };
    return Json::object({{"id", event.id},
                         {"time", timestamp(event.unix_ms)},
                         {"kind", event.kind},
                         {"severity", name_of(event.severity)},
                         {"job", unless_empty(event.job)},
                         {"node", unless_empty(event.node)},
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

[[noreturn]] void follow(client::Connection& connection, schemas::ListEvents request, bool json) {
    request.onwards = true;
    request.within_ms = 0;
    request.limit = UINT32_MAX;
    for (bool is_out_of_reach = false;;) {
        const auto reply = base::capture([&] { return connection.ask(request); });
        if (!reply.ok() && reply.error().code() == base::Code::unreachable) {
            if (!std::exchange(is_out_of_reach, true)) base::log_warning("{} Waiting for it.", reply.error().what());
        } else {
            is_out_of_reach = false;
            for (const Event& event : reply.value().events) print_event(event, json);
            request.cursor = reply.value().cursor;
            if (reply.value().more) continue;
        }
        connection.session().loop().run_for(300ms);
    }
}

}  // namespace

int show_events(const GlobalOptions& global, const EventOptions& options) {
    client::Connection connection(global.config);
    schemas::ListEvents request = options.filter;
    const std::uint64_t limit = options.limit.value_or(request.within_ms > 0 ? UINT32_MAX : 50);
    std::deque<Event> events;
    std::optional<std::uint64_t> newest;
    bool more = false;
    do {
        request.limit = limit - events.size();
        const schemas::ListEvents::Reply reply = connection.ask(request);
        events.insert(events.begin(), reply.events.begin(), reply.events.end());
        newest = newest.value_or(reply.newest);
        request.cursor = reply.cursor;
        more = reply.more;
    } while (more && events.size() < limit);

    if (global.json && !options.follow) {
        json_array(std::vector(events.begin(), events.end()), event_json).print();
        return 0;
    }
    if (more && !options.limit) base::log_info("these are the newest {}; --limit or --since shows more", limit);
    if (events.empty() && !more && !options.follow) base::log_info("no event matches");
    for (const Event& event : events) print_event(event, global.json);
    request.cursor = *newest;
    if (options.follow) follow(connection, request, global.json);
    return 0;
}

}  // namespace ckpt::cli
