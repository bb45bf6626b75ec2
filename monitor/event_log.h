// What has happened, in a SQLite file of its own. Nothing else depends on what is in it.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "common/base/os/database.h"
#include "schemas/status.h"

namespace ckpt::monitor {

// Use it from one thread at a time. What is appended survives the end of the process at once, but is not synced, so a
// loss of power may take the last events with it.
class EventLog {
public:
    static constexpr std::uint64_t default_most_per_kind = 20'000;
    static constexpr std::uint32_t most_per_reply = 1000;

    // Each kind has a bound of its own, so that a job that saves every second does not push out last week's failure.
    explicit EventLog(const base::Path& file, std::uint64_t most_per_kind = default_most_per_kind);

    // Appends all of the events or none. It gives them their ids, and cuts long texts short.
    void append(std::span<const schemas::Event> events);

    // Lists the events that match. With an `owner`, it lists only those of that member's jobs.
    schemas::ListEvents::Reply list(const schemas::ListEvents& request, const std::optional<std::string>& owner = {});

    // A job's events in the week up to its last, oldest first. The time up to that one is cut into `steps`, and of
    // each kind only the last in each step is given.
    std::vector<schemas::Event> history(const std::string& job, unsigned steps);

private:
    base::Database database_;
    std::uint64_t most_per_kind_;
    std::map<std::string, std::uint64_t> counts_;  // by kind
};

}  // namespace ckpt::monitor
