#include "client/admin/events.h"

#include <optional>

#include "common/base/log.h"

namespace ckpt::admin {

NewestEvents newest_events(client::Connection& connection, schemas::ListEvents request, std::uint64_t limit) {
    NewestEvents found;
    std::optional<std::uint64_t> newest;
    do {
        request.limit = limit - found.events.size();
        const schemas::ListEvents::Reply reply = connection.ask(request);
        found.events.insert(found.events.begin(), reply.events.begin(), reply.events.end());
        newest = newest.value_or(reply.newest);
        request.cursor = reply.cursor;
        found.has_older = reply.more;
    } while (found.has_older && found.events.size() < limit);
    found.cursor = *newest;
    return found;
}

void follow_events(client::Connection& connection, schemas::ListEvents request, std::uint64_t cursor,
                   const std::function<void(const schemas::Event&)>& on_event) {
    request.cursor = cursor;
    request.onwards = true;
    request.within_ms = 0;
    request.limit = UINT32_MAX;
    for (bool is_out_of_reach = false;;) {
        const auto reply = base::capture([&] { return connection.ask(request); });
        if (!reply.ok() && reply.error().code() == base::Code::unreachable) {
            if (!std::exchange(is_out_of_reach, true)) base::log_warning("{} Waiting for it.", reply.error().what());
        } else {
            is_out_of_reach = false;
            for (const schemas::Event& event : reply.value().events) on_event(event);
            request.cursor = reply.value().cursor;
            if (reply.value().more) continue;
        }
        connection.session().loop().run_for(std::chrono::milliseconds(300));
    }
}

}  // namespace ckpt::admin
