// Takes every job from its submission to its end, through failures. It has no sockets and no timers: events come in,
// and the stored runs and the agents' orders change.
#pragma once

#include <functional>
#include <list>
#include <map>

#include "common/launch/rendezvous.h"
#include "em/cluster.h"
#include "em/job_table.h"
#include "schemas/envelope.h"
#include "schemas/launch.h"

namespace ckpt::em {

std::set<std::string> nodes_of(const schemas::JobRecord& job);
schemas::JobSummary summarise(const schemas::JobRecord& job, std::uint64_t log_bytes = 0);

// Stands in place of a node's name for the agent of a job that has a launcher.
inline const std::string launcher_node;

// One stored change to a job.
struct JobStep {
    std::optional<schemas::JobState> before;  // nothing for a run that is new
    const schemas::JobRecord& job;
    std::vector<std::string> lines;  // the lines that this step added to the job's log
};

class Supervisor {
public:
    // Adopts the jobs that were active when the manager last ran.
    Supervisor(JobTable& table, Cluster& cluster);

    // A listener is called after a job's record or log has changed, with the nodes whose orders may have changed too.
    using Listener = std::function<void(const std::string& job, const std::set<std::string>& nodes)>;
    void on_change(Listener listener) { listener_ = std::move(listener); }
    // The listener gets each step once it is durable.
    void on_step(std::function<void(const JobStep&)> listener) { step_listener_ = std::move(listener); }

    // Returns the cursor at which this run's output starts. Throws Code::conflict when the name is running.
    std::uint64_t submit(const schemas::SubmitJob& request, const std::string& owner);
    // Ends the job, with a `cause` that is either stopped or cancelled. Does nothing to a job that has ended.
    void stop(const std::string& name, schemas::Cause cause, const std::string& text);
    // Cancels the owner's active jobs, and returns their names.
    std::vector<std::string> cancel_jobs_of(const std::string& owner, const std::string& text);
    // Ends a job whose end this manager has not seen, with no word to its ranks. An empty `ending` is success.
    void end_unseen(const std::string& name, std::uint64_t attempt, const schemas::Ending& ending);
    // Has the ranks save and stop. A job with no ranks just stops.
    void send_signal(const std::string& name, const std::string& signal);

    // Reports from stale attempts and from other nodes are ignored. Returns the ranks whose output there is no room
    // for yet: their reports have to be sent again.
    std::vector<schemas::RankKey> on_reports(const std::string& node, const std::vector<schemas::RankReport>& reports);
    void on_stop_request(const schemas::StopRanks& request);
    void on_saved_to_stop(const schemas::RankKey& key);
    void on_memory_use(const schemas::UsesMemory& use);
    void on_join(const schemas::JoinRanks& request, launch::Rendezvous::Joined joined);
    void on_leave(const schemas::RankKey& key);
    void release_waiting();

    // These three are for a job with a launcher, whose attempt lasts until the launcher has ended or is lost.
    void on_launched_rank_end(const schemas::RankReport& report, const std::string& host);
    void on_launched_rank_lost(const schemas::RankKey& key, const std::string& text);
    void set_launcher_lost(const std::string& name, bool lost);

    // Notices lost nodes, and starts the jobs that can start. Call it when nodes change, and every second or so.
    void review();

    std::vector<schemas::RankOrder> orders_for(const std::string& node, const base::BootId& boot) const;
    // The memory folders that a node is to keep.
    std::vector<std::string> memory_on(const std::string& node) const;
    // Identifies the key of a running attempt as a rank. Any other key is a stranger's.
    schemas::Member identify(const base::PublicKey& key) const;

    // Returns null for a job that has ended, or that never ran.
    const schemas::JobRecord* active(const std::string& name) const;
    std::vector<const schemas::JobRecord*> active_jobs() const;
    // The job's latest run, ended or not. Throws Code::not_found if it has none.
    schemas::JobRecord record(const std::string& name) const;

private:
    struct Job {
        schemas::JobRecord record;
        base::PublicKey key{};
        unsigned slots_needed = 0;                       // set once the job has reported that it lacks slots
        std::optional<launch::Rendezvous> rendezvous{};  // an adopted attempt has none until a rank asks again
        bool launcher_lost = false;
        bool is_adopted = false;  // from an earlier manager, until its attempt has been checked against the catalog
    };

    Job& add(schemas::JobRecord record);
    Job* find(const std::string& name);
    Job* attempt_of(const schemas::RankKey& key);
    void notice_lost_ranks(Job& job, const std::map<std::string, const NodeView*>& nodes);
    // These three are in supervisor_starts.cpp.
    void start_waiting_jobs(const std::vector<NodeView>& nodes);
    void try_to_start(Job& job, const std::vector<NodeView>& nodes,
                      const std::map<std::string, unsigned>& slots_in_use);
    std::optional<RestorePoint> choose_restore_point(schemas::JobRecord& job);
    void end_rank(schemas::JobRecord& next, unsigned rank, const schemas::Ending& ending) const;
    static void end_launcher(schemas::JobRecord& next, const schemas::Ending& ending);
    void end_attempt(Job& job, const schemas::Ending& ending);
    void advance(Job& job, schemas::JobRecord next, std::vector<std::string> events = {});
    void store_step(const schemas::JobRecord& before, schemas::JobRecord& next, const std::vector<std::string>& events);
    void hold(const schemas::JobRecord& job);

    JobTable& table_;
    Cluster& cluster_;
    Listener listener_ = [](const auto&, const auto&) {};
    std::function<void(const JobStep&)> step_listener_ = [](const JobStep&) {};
    std::list<Job> jobs_;  // The active jobs, oldest first. One that has just ended stays until the next review.
    std::map<std::string, Job*> active_by_name_;
};

}  // namespace ckpt::em
