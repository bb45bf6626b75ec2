// Shows the monitor the cluster as the manager's other components have it, and passes their events on to the recorder.
#pragma once

#include <optional>

#include "cdrm/access/ownership.h"
#include "cdrm/cdrm.h"
#include "em/supervisor.h"
#include "federation/federation.h"
#include "monitor/service/monitor.h"

namespace ckpt::monitor {

// The monitor outlives each reload of the catalog, so that the page and the events go on through one.
class ManagerView final : private Cluster {
public:
    struct Components {
        cdrm::Cdrm& cdrm;
        cdrm::Ownership& ownership;
        em::JobTable& jobs;
        em::Supervisor& supervisor;
        federation::Federation& federation;
    };

    ManagerView(base::EventLoop& loop, net::Server& server, const Config& config, const base::Path& events_file,
                bool insecure);

    // Call it before the loop runs, and again whenever the components have been replaced.
    void watch(const Components& components);
    // Records an event if the fault differs from the last one. An empty text means that there is no fault.
    void note_manager_fault(const std::string& fault);

private:
    void require_settled() override;
    schemas::ClusterStatus outline() override;
    std::vector<std::string> job_names() override;
    schemas::JobStatus job(const std::string& name) override;
    std::uint64_t requests() override { return server_.requests_taken(); }
    Week idle_hours(const std::string& node) override;
    std::vector<SegmentGroup> fragments(const std::string& job, std::uint64_t version) override;

    schemas::JobStatus read_job(const std::string& name);
    void record(const cdrm::Event& event);
    OwnedJob owned(const std::string& job) const { return {job, parts_->cdrm.catalog.job(job).owner}; }

    const net::Server& server_;
    bool insecure_;
    std::optional<Components> parts_;
    std::string manager_fault_;
    Monitor monitor_;
};

}  // namespace ckpt::monitor
