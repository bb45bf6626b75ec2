// `ckpt manager`: the CDRM, the EM, the federation and the monitor behind one listener.
#pragma once

#include "cdrm/nodes/node_watcher.h"
#include "cdrm/service/member_service.h"
#include "daemons/manager/catalog_bridge.h"
#include "daemons/manager/federation_bridge.h"
#include "daemons/manager/job_facts.h"
#include "daemons/manager/monitor_bridge.h"
#include "daemons/manager/own_nodes.h"
#include "em/service.h"
#include "federation/service.h"

namespace ckpt::daemons {

class ManagerHost {
public:
    ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config,
                const federation::Config& peering, const monitor::Config& status = {});

    const net::Address& address() const { return server_.address(); }
    cdrm::Cdrm& cdrm() { return cdrm_; }
    em::Supervisor& supervisor() { return supervisor_; }
    cdrm::Quotas& quotas() { return quotas_; }

private:
    std::string own_address() const;
    // Members and ranks. The nodes ask this too, so they never admit a key from another cluster.
    schemas::Member identify(const base::PublicKey& key) const;
    schemas::Member identify_caller(const base::PublicKey& key);
    cdrm::MemberHooks member_hooks();

    base::PublicKey own_key_;
    net::TicketOffice tickets_;
    cdrm::MemberStore member_store_;
    cdrm::Members members_;
    net::Client client_;
    cdrm::NodeWatcher watcher_;
    cdrm::Cdrm cdrm_;
    em::JobTable job_table_;
    OwnNodes own_nodes_;
    SiteBridge site_;
    federation::Federation federation_;
    RemoteBridge remote_;
    CatalogBridge bridge_;
    em::Supervisor supervisor_;
    JobFactsBridge job_facts_;
    cdrm::Ownership ownership_;
    cdrm::Quotas quotas_;
    cdrm::Guards guards_{members_, ownership_, quotas_, tickets_};
    net::Server server_;
    cdrm::Service catalog_service_;
    em::Service job_service_;
    federation::Service federation_service_;
    MonitorBridge monitor_;
};

}  // namespace ckpt::daemons
