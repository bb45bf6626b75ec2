// Shows the monitor the CDRM, the EM and the federation, and tells it what happens in them.
#pragma once

#include "cdrm/access/ownership.h"
#include "cdrm/service/member_service.h"
#include "em/supervisor.h"
#include "federation/federation.h"
#include "monitor/service/monitor.h"

namespace ckpt::daemons {

class MonitorBridge final : private monitor::Cluster {
public:
    struct Parts {
        cdrm::Cdrm& cdrm;
        cdrm::Ownership& ownership;
        em::JobTable& jobs;
        em::Supervisor& supervisor;
        federation::Federation& federation;
    };

    MonitorBridge(base::EventLoop& loop, net::Server& server, const Parts& parts, const monitor::Config& config,
                  const base::Path& events_file, bool insecure);

    void record_member(cdrm::MemberChange change, const std::string& member, const std::string& text);

private:
    void require_settled() override { cdrm_.nodes.require_inventories(); }
    schemas::ClusterStatus outline() override;
    std::vector<std::string> job_names() override;
    schemas::JobStatus job(const std::string& name) override;
    std::uint64_t requests() override { return server_.requests_taken(); }
    monitor::Week idle_hours(const std::string& node) override;
    std::vector<monitor::SegmentGroup> fragments(const std::string& job, std::uint64_t version) override;

    void listen_to_nodes();
    void listen_to_jobs();
    monitor::OwnedJob owned(const std::string& job) const { return {job, cdrm_.catalog.job(job).owner}; }

    const net::Server& server_;
    cdrm::Cdrm& cdrm_;
    cdrm::Ownership& ownership_;
    em::JobTable& jobs_;
    em::Supervisor& supervisor_;
    federation::Federation& federation_;
    bool insecure_;
    bool one_machine_;
    monitor::Monitor monitor_;
};

}  // namespace ckpt::daemons
