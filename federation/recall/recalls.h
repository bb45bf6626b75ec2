// Brings remote checkpoints into the catalog, where they are restored like any other.
#pragma once

#include "federation/recall/recall_plan.h"
#include "federation/site/context.h"

namespace ckpt::federation {

// Nobody waits here: callers ask again and again, and get the state of the one task that their question started.
class Recalls {
public:
    using Progress = RecallProgress;

    // `own_address` reaches this manager from this machine.
    Recalls(Context& context, std::function<std::string()> own_address)
        : context_(context), own_address_(std::move(own_address)) {}

    // Recalls the newest remote version from `least` to `most`, if it is newer than `best_local`. Throws
    // Code::unavailable when there is one that cannot be had.
    Progress before_restore(const std::string& job, std::uint64_t least, std::uint64_t most, std::uint64_t best_local);
    // Serves `ckpt recall`. An empty `home` accepts the job of any cluster.
    schemas::RecallJob::Reply on_request(const schemas::RecallJob& request, const base::PublicKey& home);

    // Returns the owners, by their names at home, of other clusters' jobs that a restore or a request could bring here.
    std::set<std::string> foreign_owners(const std::string& job, bool on_request);

    // Breaks off a recall, and from now on starts the job afresh whatever other clusters have stored here.
    // Returns the versions that it will pass by.
    std::set<std::uint64_t> dismiss(const std::string& job);
    // Says whether the version has just been recalled. The catalog keeps it until its reader has had time to pin it.
    bool pins(const std::string& job, std::uint64_t version);
    bool is_staging() const { return running_ > 0; }
    // Call every second or so.
    void on_tick() { attempts_.expire(base::now()); }

private:
    using Attempt = RecallAttempts::Attempt;

    LocalHistory history_of(const std::string& job);
    std::vector<Candidate> candidates_for(const std::string& job, bool even_dismissed);
    void start(RecallTask task);
    void publish(Attempt& attempt, const RecallTask& task, const RecallTask::Outcome& outcome,
                 std::uint64_t last_version_before);

    Context& context_;
    std::function<std::string()> own_address_;
    RecallAttempts attempts_;
    unsigned running_ = 0;
    Workers workers_{context_.loop, context_.stopped, 2};
};

}  // namespace ckpt::federation
