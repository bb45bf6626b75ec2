// The event log on a thread of its own, so that neither a save nor the manager's loop ever waits for it.
#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "common/base/os/event_loop.h"
#include "monitor/event_log.h"

namespace ckpt::monitor {

class EventWriter {
public:
    // A file that cannot be opened is set aside, since history is no reason to keep the manager down.
    explicit EventWriter(const base::Path& file);
    // Writes the events that are still queued.
    ~EventWriter();

    // Stamps the event with the time, and queues it. Events that cannot be written, or not fast enough, are dropped,
    // and a later event says how many were.
    void record(schemas::Event event);
    // Runs `work` on the event writer's thread, after all that has been recorded is written. It must not throw.
    void read(std::function<void(EventLog&)> work);

    // The number of events of each kind since the manager started.
    const std::map<std::string, std::uint64_t>& counts() const { return counts_; }

private:
    void write_queue();

    std::unique_ptr<EventLog> log_;
    std::map<std::string, std::uint64_t> counts_;
    std::mutex mutex_;
    std::vector<schemas::Event> queue_;  // these three are under the mutex
    std::uint64_t dropped_ = 0;
    bool is_write_due_ = false;
    bool is_failing_ = false;
    std::optional<base::WorkerPool> thread_{std::in_place, 1};
};

}  // namespace ckpt::monitor
