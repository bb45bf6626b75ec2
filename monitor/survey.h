// Looks at the whole cluster a few milliseconds at a time, so that saves and heartbeats go on in between.
#pragma once

#include <functional>
#include <memory>

#include "common/base/os/event_loop.h"
#include "common/base/result.h"
#include "monitor/cluster.h"
#include "monitor/event_recorder.h"

namespace ckpt::monitor {

// The result of one survey. It never changes, so any thread may read it.
struct Snapshot {
    schemas::ClusterStatus status{};  // its nodes and jobs are in natural order
    schemas::Verdict verdict{};
    std::vector<Week> idle_hours{};  // one for each node
    std::uint64_t requests = 0;
};

class Survey {
public:
    using Outcome = base::Result<std::shared_ptr<const Snapshot>>;
    // This may be called before fresh() or recent() returns, and must not throw.
    using Done = std::function<void(const Outcome&)>;

    Survey(base::EventLoop& loop, Cluster& cluster, const EventRecorder& recorder)
        : loop_(loop), cluster_(cluster), recorder_(recorder) {}

    // Gives `done` a survey that is begun after this call. Those who ask while one is under way share the next.
    void fresh(Done done);
    // Gives `done` the last survey while that is young, and otherwise the next to finish. However often this is called,
    // surveys take at most about a twentieth of the loop's time.
    void recent(Done done);

    // The time until which recent() answers with the last survey.
    base::Time rest_until() const { return rest_until_; }

private:
    void begin();
    void work();
    bool step();

    base::EventLoop& loop_;
    Cluster& cluster_;
    const EventRecorder& recorder_;
    std::vector<Done> waiting_;  // those who wait for the survey under way; empty if there is none
    std::vector<Done> waiting_for_next_;
    std::shared_ptr<Snapshot> draft_;
    std::vector<std::string> names_;  // of the jobs still to do, the next one last
    base::Duration cost_{};
    std::shared_ptr<const Snapshot> last_;
    base::Time rest_until_{};
    base::Subscription pause_;
};

}  // namespace ckpt::monitor
