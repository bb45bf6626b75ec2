// Which job has its turn, which of its segments is sent or repaired next, and when to retry. It does no I/O.
#pragma once

#include "federation/send/transfer.h"
#include "federation/site/due_queue.h"
#include "federation/site/peer_status.h"

namespace ckpt::federation {

// Looks up what this cluster's own catalog has of one job.
struct LocalCopies {
    std::function<std::optional<schemas::CheckpointRecord>(std::uint64_t version)> checkpoint;
    std::function<std::optional<LocalSegment>(const base::SegmentId&)> segment;
};

struct TransferPlan {
    std::optional<Transfer> transfer{};   // it has no targets when no peer is usable
    std::uint64_t completed_version = 0;  // the version whose last segment has been found to be remote, if any
    bool lacks_source = false;            // a repair must wait until the catalog has the segment again
};

// Sends before it repairs, and retires all but `keep` versions when there is nothing to send. `is_stuck` says that the
// job's last transfer fell short. This updates `job`, which the caller must store before it starts the transfer.
TransferPlan plan_transfer(schemas::HomeJob& job, const LocalCopies& local, const PeerView& peers, unsigned keep,
                           bool is_stuck);

// The jobs that may have something to send. They take turns, and one that has failed waits before it is tried again.
class TransferQueue {
public:
    explicit TransferQueue(base::Duration retry_delay) : retry_delay_(retry_delay) {}

    // Queues the job for `due`, or for the end of its wait after a failure if that is later.
    void add(const std::string& job, base::Time due);
    // Sends the job behind the others that are waiting.
    void on_turn_ended(const std::string& job, base::Time now) { due_.move(job, now); }
    void on_failure(const std::string& job, const std::string& reason, base::Time now);
    void forget_failure(const std::string& job) { failures_.erase(job); }

    std::optional<std::string> pop(base::Time now) { return due_.pop(now); }
    // Returns why the job's last transfer fell short, or an empty string.
    std::string failure_of(const std::string& job) const;

private:
    struct Failure {
        std::string reason;
        base::Time retry_at;
    };

    base::Duration retry_delay_;
    DueQueue due_;
    std::map<std::string, Failure> failures_;
};

}  // namespace ckpt::federation
