// A manager on an event loop: the listener, the data folder and the monitor, which last, around a core that is replaced
// whenever the catalog has to be read again.
#pragma once

#include <memory>

#include "daemons/manager/manager_core.h"
#include "monitor/service/manager_view.h"

namespace ckpt::daemons {

class ManagerHost {
public:
    ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config,
                const federation::Config& peering, const monitor::Config& status = {});

    const net::Address& address() const { return server_.address(); }
    // Do not keep it across a turn of the loop.
    ManagerCore& core() { return *core_; }
    void set_quotas(const cdrm::QuotaLimits& limits);

private:
    std::string own_address() const;
    void load();
    void reload();

    base::EventLoop& loop_;
    net::Identity identity_;
    cdrm::ManagerConfig config_;
    federation::Config peering_;
    net::TicketOffice tickets_;
    DataFolder data_;
    cdrm::Members members_;
    OwnNodes own_nodes_;
    net::Server server_;
    std::unique_ptr<ManagerCore> core_;
    monitor::ManagerView view_;
    base::Subscription pending_reload_;
    base::Subscription timer_;
};

}  // namespace ckpt::daemons
