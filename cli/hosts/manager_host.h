// `ckpt manager`: the CDRM and the EM behind one listener.
#pragma once

#include "cdrm/node_watcher.h"
#include "cdrm/service.h"
#include "cli/hosts/catalog_bridge.h"
#include "em/service.h"

namespace ckpt::cli {

class ManagerHost {
public:
    ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config);

    const net::Address& address() const { return server_.address(); }
    cdrm::Cdrm& cdrm() { return cdrm_; }
    em::Supervisor& supervisor() { return supervisor_; }

private:
    schemas::Member identify(const base::PublicKey& key) const;

    cdrm::Members members_;
    net::Client client_;
    cdrm::NodeWatcher watcher_;
    cdrm::Cdrm cdrm_;
    CatalogBridge bridge_;
    em::JobTable job_table_;
    em::Supervisor supervisor_;
    net::Server server_;
    cdrm::Service catalog_service_;
    em::Service job_service_;
};

}  // namespace ckpt::cli
