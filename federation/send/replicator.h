// Sends the checkpoints that are due to other clusters, repairs them there, and retires the old ones.
#pragma once

#include "federation/send/transfer_plan.h"
#include "federation/site/context.h"

namespace ckpt::federation {

// One segment is under way at a time, and the jobs take turns. Each segment is recorded when it has arrived, so a
// manager that restarts goes on from there.
class Replicator {
public:
    // `on_news` is called with a job that has committed or whose transfer has ended, which its record may not show.
    Replicator(Context& context, Ledger::Listener on_news) : context_(context), on_news_(std::move(on_news)) {}

    // Call it for every commit of every job. It makes the version due if the policy asks for that.
    void on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy);
    // Says whether the catalog must keep the version. That is so for the one being sent, and the newest that is due.
    bool pins(const std::string& job, std::uint64_t version) const;
    // Removes one remote version, or all for 0. Returns those that were stored.
    std::set<std::uint64_t> remove(const std::string& job, std::uint64_t version);
    // If the job has finished, notes that in its record, so that no peer resumes it.
    void note_end(const std::string& job);

    // Has advance() look at the job.
    void review(const std::string& job) { queue_.add(job, base::now()); }
    // Starts the next transfer that is due, unless one is under way.
    void advance();

    const ActiveTransfer& active() const { return active_; }
    // Returns why the job's last transfer fell short, or an empty string.
    std::string trouble_of(const std::string& job) const { return queue_.failure_of(job); }

private:
    void serve(const std::string& name);
    void finish(const std::string& name, const Transfer& transfer, const base::Result<Transfer::Outcome>& outcome);
    void back_off(const std::string& job, const std::string& reason);

    Context& context_;
    Ledger::Listener on_news_;
    ActiveTransfer active_;
    TransferQueue queue_{context_.config.check_every};
    Workers workers_{context_.loop, context_.stopped, 1};
};

}  // namespace ckpt::federation
