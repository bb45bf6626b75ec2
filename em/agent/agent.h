// Runs on a node, and makes its ranks match the EM's orders. Ranks keep running while the manager is out of reach.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <tuple>

#include "common/launch/notice.h"
#include "em/agent/rank_process.h"
#include "em/isolation/rank_users.h"

namespace ckpt::em {

struct AgentConfig {
    base::Path work_folder{};
    bool idle_priority = false;
    base::Path stager{};  // see RankSite
    // If this is set, each job's ranks run as a user of their own. It must outlast the agent.
    const WardenStarter* starter = nullptr;
};

// A folder of the agent's own inside the one that was named, so that nothing else in there is ever deleted.
base::Path ranks_folder_in(const base::Path& work_folder);

// Works while the client's loop runs. The process must ignore SIGPIPE.
class Agent {
public:
    Agent(net::Client& client, net::ClusterAccess access, const AgentConfig& config, const base::BootId& boot);
    // For `ckpt run`, which starts the launcher once for each attempt of its job.
    Agent(net::Client& client, net::ClusterAccess access, base::ProcessSpec launcher, const base::RunId& run);
    // Kills the ranks, and deletes their folders and their checkpoints in memory.
    ~Agent();

    // Takes no new ranks, asks the running ones to save and move, and kills those that are left after `grace`.
    // Calling it again can bring that moment forward, but not put it off.
    void evict(const std::string& reason, base::Duration grace);
    void end_eviction();

    // `memory_bytes` is for all ranks together, and 0 is no limit. The others bind ranks that start from now on, if
    // they have users of their own.
    void set_limits(std::uint64_t memory_bytes, const RankLimits& limits);

    // Counts ranks whose end has yet to be reported as well as running ones.
    bool has_ranks() const;
    // Called after the last running rank has ended, once the EM has heard so or cannot be told.
    void on_empty(base::Task listener) { on_empty_ = std::move(listener); }

private:
    using Key = std::tuple<std::string, std::uint64_t, std::uint32_t>;
    static Key key_of(const schemas::RankKey& key) { return {key.job, key.attempt, key.rank}; }

    void await_orders();
    void apply_orders(const std::vector<schemas::RankOrder>& orders);
    void drop_ranks_except(const std::set<Key>& wanted);
    void free_memory(const std::set<std::string>& keep);
    void on_rank_news();
    void watch_memory();
    void check_memory();
    void report();
    void on_reported(const schemas::ReportRanks& sent, const base::Result<net::Answer<schemas::ReportRanks>>& answer);

    net::Client& client_;
    RankSite site_;
    std::uint64_t memory_bytes_ = 0;
    std::optional<RankUsers> users_;
    std::optional<launch::NoticeBoard> notice_;  // on a node
    base::BootId boot_;
    base::Digest revision_;
    std::set<std::string> launched_memory_;  // the folders of a launcher's ranks, which may be on this machine
    std::map<Key, std::unique_ptr<RankProcess>> ranks_;  // an ended rank stays until its order goes, so it runs once
    Key last_reported_;
    base::Subscription orders_;
    base::Subscription reporting_;
    bool reports_fail_ = false;
    base::Subscription memory_check_;
    base::Subscription eviction_;
    base::Time eviction_time_;
    base::Task on_empty_ = [] {};
    base::WorkerPool cleaner_;
};

}  // namespace ckpt::em
