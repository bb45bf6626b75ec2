// Serves jobs.capnp, agent.capnp and launch.capnp from a Supervisor, and drives its timers.
#pragma once

#include <map>
#include <vector>

#include "cdrm/cdrm.h"
#include "common/net/auth/job_guard.h"
#include "em/job_streams.h"
#include "em/launcher_watch.h"

namespace ckpt::em {

class Service {
public:
    Service(base::EventLoop& loop, net::Server& server, cdrm::Cdrm& cdrm, JobTable& table, Supervisor& supervisor,
            net::JobGuard& guard, base::Duration node_timeout);

private:
    void serve_users(net::Server& server);
    void serve_agents(net::Server& server);
    void serve_ranks(net::Server& server);

    // A node is the agent of the ranks that were placed on it, which the supervisor checks. A user is the agent of
    // their own jobs under a launcher.
    bool may_act_for(const net::Caller& agent, const std::string& job) const;
    schemas::SubmitJob::Reply submit(const net::Caller& caller, const schemas::SubmitJob& request);
    void stop(const net::Incoming<schemas::StopJob>& in);
    schemas::ReportRanks::Reply take_reports(const net::Caller& agent, const schemas::ReportRanks& request);
    void send_orders(const std::string& node, bool even_unchanged);
    void answer_stops(const std::string& job);

    cdrm::Cdrm& cdrm_;
    JobTable& table_;
    Supervisor& supervisor_;
    net::JobGuard& guard_;
    JobStreams streams_;
    LauncherWatch launchers_;
    cdrm::RecentAnswers<schemas::RemoveJob::Reply> removals_;
    base::Time started_ = base::now();
    std::multimap<std::string, net::Incoming<schemas::AwaitOrders>> agents_;  // by node
    std::multimap<std::string, net::Responder<schemas::StopJob>> stops_;      // by job
    std::vector<base::Subscription> timers_;
};

}  // namespace ckpt::em
