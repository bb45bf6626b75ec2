// Whether a restore needs a recall, and whether it waits for one, starts one or goes ahead. It does no I/O.
#pragma once

#include "federation/recall/recall_task.h"
#include "federation/site/due_queue.h"
#include "schemas/federation.h"

namespace ckpt::federation {

// A restore wants the newest version from `least` to `most`. `best_local` is the one that the nodes can give, or 0.
struct RestoreRequest {
    std::string job{};
    std::uint64_t least = 0;
    std::uint64_t most = UINT64_MAX;
    std::uint64_t best_local = 0;
};

// What this cluster knows of a job's name.
struct LocalHistory {
    const schemas::HomeJob* own = nullptr;
    std::uint64_t last_version = 0;
    std::uint64_t first_version = 0;

    // Another cluster's job is considered only for a name that has not saved here. A recall alone is not a save.
    bool has_saved() const {
        return last_version != 0 && (own == nullptr || own->origin.local_version != last_version);
    }
};

// Returns nothing unless another cluster may have a better version than the nodes. `foreign_jobs` lists other clusters'
// jobs of that name. It is called only if they matter, since their signatures must be checked.
std::optional<RecallTask> plan_recall(const RestoreRequest& request, const LocalHistory& local,
                                      const schemas::ClusterCard& self,
                                      const std::function<std::vector<Candidate>()>& foreign_jobs);

struct RecallProgress {
    std::string waiting{};  // what the restore waits for, or empty if it may go ahead
    bool is_retry = false;
    std::string warning{};
};

// Each job's running or recent recall. A job has one at a time, so a caller with another question waits its turn.
class RecallAttempts {
public:
    struct Attempt {
        std::uint64_t number = 0;
        std::string question{};
        RecallProgress progress{};  // `waiting` is empty once the attempt has ended
        base::Time ended{};
        std::optional<base::Error> failure{};
        schemas::RecallJob::Reply recalled{};
    };

    struct Decision {
        RecallProgress progress{};
        bool starts_recall = false;
    };

    // `needs_recall` says whether plan_recall() has found a task. Throws the failure of a recall that has just ended.
    Decision on_restore(const RestoreRequest& request, bool needs_recall, base::Time now);
    // Returns true if the caller must now start a recall. It must not while one runs, nor just after one for the same
    // question has come back empty-handed, since whoever asked has yet to pick that answer up.
    bool begin(const std::string& job, const std::string& question, base::Time now);
    // Ends the job's attempt, which must exist. It is remembered for a minute.
    void end(const std::string& job, base::Time now);
    void expire(base::Time now);
    void erase(const std::string& job) { attempts_.erase(job); }
    // Returns null if the job has no attempt.
    Attempt* find(const std::string& job);

private:
    std::map<std::string, Attempt> attempts_;
    DueQueue expiries_;
    std::uint64_t attempts_made_ = 0;
};

}  // namespace ckpt::federation
