// Reads the manager's event log, which it hands out a page at a time.
#pragma once

#include <functional>
#include <vector>

#include "client/connection/connection.h"
#include "schemas/status.h"

namespace ckpt::admin {

struct NewestEvents {
    std::vector<schemas::Event> events;  // oldest first
    bool has_older = false;              // the limit was reached before the start of the log
    std::uint64_t cursor = 0;            // from here follow_events() neither misses nor repeats an event
};

// Returns at most `limit` of the events that match the request's filters.
NewestEvents newest_events(client::Connection& connection, schemas::ListEvents request, std::uint64_t limit);

// Calls `on_event` for each matching event after `cursor`, and waits through outages of the manager. It ends only by
// an exception.
[[noreturn]] void follow_events(client::Connection& connection, schemas::ListEvents request, std::uint64_t cursor,
                                const std::function<void(const schemas::Event&)>& on_event);

}  // namespace ckpt::admin
