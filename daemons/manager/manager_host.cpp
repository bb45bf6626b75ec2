#include "daemons/manager/manager_host.h"

#include <unistd.h>

#include <cstdlib>

#include "common/base/limits.h"
#include "common/base/log.h"

namespace ckpt::daemons {
namespace {

// The other half of the descriptors is for the manager's links to the nodes, and for its files.
net::CallerLimits caller_limits() {
    return {static_cast<std::size_t>(::sysconf(_SC_OPEN_MAX)) / 2, base::max_requests_per_second};
}

}  // namespace

ManagerHost::ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config,
                         const federation::Config& peering, const monitor::Config& status)
    : loop_(loop),
      identity_(identity),
      config_(config),
      peering_(peering),
      tickets_(identity.keys.secret_key, config.ticket_lifetime),
      data_(config.data),
      members_(data_.members, config.members),
      server_(loop, identity, config.listen,
              [this](const base::PublicKey& key, const auto& answer) {
                  answer(base::capture([&] { return core_->identify_caller(key); }));
              }),
      view_(loop, server_, status, config.data / data_files::events, identity.insecure) {
    server_.limit_callers(caller_limits());
    own_nodes_.connect({own_address(), identity.keys.public_key});
    load();
    data_.catalog.on_reload_needed([this] { pending_reload_ = loop_.after({}, [this] { reload(); }); });
    timer_ = loop.every(std::chrono::seconds(1), [this] {
        data_.catalog.on_tick(base::now());
        view_.note_manager_fault(data_.catalog.fault());
    });
}

std::string ManagerHost::own_address() const {
    net::Address own = address();
    if (own.is_wildcard()) own.host = "127.0.0.1";  // "::" takes IPv4 too
    return own.text();
}

void ManagerHost::load() {
    config_.members = members_.by_key();
    core_ = std::make_unique<ManagerCore>(
        ManagerSurroundings{loop_, server_, identity_, peering_, data_, members_, tickets_, own_nodes_, own_address()},
        config_);
    view_.watch({core_->cdrm, core_->ownership, core_->jobs, core_->supervisor, core_->federation});
}

// To nodes and clients this looks like a restart with no pause: the requests that the old core held fail as if their
// answers had been lost, and everyone says again what they have and want.
void ManagerHost::reload() {
    view_.note_manager_fault(data_.catalog.fault());
    const cdrm::Inventories::DropOrders drop_orders = core_->cdrm.nodes.inventories().drop_orders();
    core_.reset();
    // The embedded cluster starts with no clients and so with no grace. By now it may have some.
    config_.lease_grace = std::max(config_.lease_grace, cdrm::ManagerConfig().lease_grace);
    try {
        data_.catalog.reopen(base::now());
        load();
        core_->cdrm.nodes.inventories().inherit(drop_orders);
    } catch (...) {
        // The routes still lead to the old core, so the loop must not take another turn.
        base::log_warning("stopping, since the catalog cannot be read again: {}", base::current_error().what());
        std::_Exit(1);
    }
}

void ManagerHost::set_quotas(const cdrm::QuotaLimits& limits) {
    config_.quotas = limits;
    core_->quotas.set_limits(limits);
}

}  // namespace ckpt::daemons
