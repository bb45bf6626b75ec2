// Sends the checkpoints that are due to other clusters, repairs them there, and retires the old ones.
#pragma once

#include "federation/send/transfer.h"
#include "federation/site/context.h"
#include "federation/site/workers.h"

namespace ckpt::federation {

// One segment is under way at a time, and the jobs take turns. Each is recorded when it has arrived, so a manager that
// restarts goes on from there.
class Replicator {
public:
    // `on_change` is called after a job's record may have changed.
    Replicator(Context& context, base::Task on_change) : context_(context), on_change_(std::move(on_change)) {}

    void on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy);
    // At most two of a job: the one being sent, and the newest that is due.
    bool pins(const std::string& job, std::uint64_t version) const;
    std::set<std::uint64_t> remove(const std::string& job, std::uint64_t version);
    // Has the record say so, if the job has finished.
    void note_end(const std::string& job);

    // Starts what can be started. Call it whenever that may have changed, and every second or so.
    void advance();

    bool is_on_its_way(const base::ParcelId& parcel) const { return is_of_transfer(parcel, transfer_); }
    bool is_busy_with(const std::string& job) const { return !transfer_.empty() && last_served_ == job; }
    // Why the job's last transfer fell short, or nothing.
    std::string trouble_of(const std::string& job) const;

private:
    struct Setback {
        std::string reason;
        base::Time retry_at;
    };

    bool tend(const std::string& name);
    std::optional<base::SegmentId> next_new_segment(schemas::HomeJob& job);
    std::optional<base::SegmentId> next_repair(const schemas::HomeJob& job);
    Transfer prepare(schemas::HomeJob& job, const base::SegmentId& segment);
    void finish(const std::string& name, const Transfer& transfer, const base::Result<Transfer::Outcome>& outcome);
    void set_back(const std::string& job, const std::string& reason);
    void store(const schemas::HomeJob& job);

    Context& context_;
    base::Task on_change_;
    base::ParcelId transfer_;  // empty while none is under way
    std::string last_served_;
    std::map<std::string, Setback> setbacks_;
    Workers workers_{context_.loop, 1};
};

}  // namespace ckpt::federation
