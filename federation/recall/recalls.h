// Brings remote checkpoints into the catalog, where they are restored like any other.
#pragma once

#include "federation/recall/recall_task.h"
#include "federation/site/context.h"
#include "federation/site/workers.h"

namespace ckpt::federation {

// Nobody waits here: callers ask again and again, and get the state of the one task that their question started.
class Recalls {
public:
    struct Progress {
        std::string waiting{};
        bool is_retry = false;
        std::string warning{};
    };

    // `own_address` reaches this manager from this machine.
    Recalls(Context& context, std::function<std::string()> own_address)
        : context_(context), own_address_(std::move(own_address)) {}

    // Recalls the newest remote version from `least` to `most`, if it is newer than `best_local`. Throws
    // Code::unavailable when there is one that cannot be had.
    Progress before_restore(const std::string& job, std::uint64_t least, std::uint64_t most, std::uint64_t best_local);
    // `home` is empty for any.
    schemas::RecallJob::Reply on_request(const schemas::RecallJob& request, const base::PublicKey& home);

    // By their names at home: the owners of other clusters' jobs that either of the two could bring here.
    std::set<std::string> foreign_owners(const std::string& job, bool on_request);

    // Breaks off a recall, and from now on starts the job afresh whatever other clusters have stored here.
    // Returns the versions that it will pass by.
    std::set<std::uint64_t> dismiss(const std::string& job);
    // One that has just been recalled, until its reader has had time to pin it.
    bool pins(const std::string& job, std::uint64_t version) const;
    bool is_staging() const { return running_ > 0; }
    // Call every second or so.
    void on_tick();

private:
    struct Attempt {
        std::uint64_t number = 0;
        std::string question{};
        std::string waiting{};  // empty once it has ended
        bool is_retry = false;
        base::Time ended{};
        std::optional<base::Error> failure{};
        std::string warning{};
        schemas::RecallJob::Reply recalled{};
    };

    std::optional<RecallTask> plan(const std::string& job, std::uint64_t least, std::uint64_t most,
                                   std::uint64_t best_local);
    bool has_own_history(const std::string& job);
    std::vector<Candidate> candidates_for(const std::string& job, bool even_dismissed);
    const Attempt& pursue(const std::string& question, RecallTask task);
    void publish(Attempt& attempt, const RecallTask& task, const RecallTask::Outcome& outcome,
                 std::uint64_t last_version_before);

    Context& context_;
    std::function<std::string()> own_address_;
    std::map<std::string, Attempt> attempts_;  // by job
    std::uint64_t attempts_made_ = 0;
    unsigned running_ = 0;
    Workers workers_{context_.loop, 2};
};

}  // namespace ckpt::federation
