// Keeps the CDRM informed about this node, and carries out the deletions that it orders.
#pragma once

#include <list>

#include <string>

#include "adr/fragment_store.h"
#include "adr/owner_limits.h"
#include "common/net/rpc/client.h"
#include "common/net/rpc/server.h"

namespace ckpt::adr {

class Reporter {
public:
    Reporter(net::Client& client, net::Endpoint manager, net::Server& server, const NodeConfig& config,
             const base::BootId& boot, DataFolder& folder, FragmentStore& store, const OwnerLimits& owner_limits);

    // Whether the admin is emptying this node, and a call for when that changes.
    bool is_draining() const { return draining_; }
    void on_draining_change(base::Task listener) { on_draining_change_ = std::move(listener); }

    void set_slots(unsigned slots) { config_.slots = slots; }

    void report_now();
    // Whether a report, or a deletion that one brought back, is under way.
    bool is_busy() const { return awaiting_heartbeat_ || tidying_ || orders_waiting_ > 0 || reporting_inventory_; }

private:
    std::string own_address() const;
    void send_heartbeat();
    void on_heartbeat(const base::Result<net::Answer<schemas::Heartbeat>>& answer);
    void apply_deletions(const schemas::Heartbeat::Reply& orders);
    void tidy();
    void send_inventory(std::uint64_t watermark);
    void report_trouble(const std::string& trouble);

    net::Client& client_;
    net::Endpoint manager_;
    NodeConfig config_;
    net::Address listening_;
    base::BootId boot_;
    DataFolder& folder_;
    FragmentStore& store_;
    const OwnerLimits& owner_limits_;
    bool draining_ = false;
    base::Task on_draining_change_ = [] {};

    std::string address_;  // worked out again whenever the manager has been out of reach
    std::string trouble_ = "starting";
    bool awaiting_heartbeat_ = false;
    bool report_again_ = false;  // the heartbeat under way is out of date
    bool folder_failing_ = false;
    bool tidying_ = false;
    unsigned orders_waiting_ = 0;
    base::Time heartbeat_sent_{};
    bool reporting_inventory_ = false;
    base::Time next_inventory_{};
    base::Subscription heartbeat_;
    base::Subscription inventory_;
    std::list<base::Subscription> watches_;
    base::WorkerPool pool_{1};  // its own, so that a queue of writes cannot hold up a report
};

}  // namespace ckpt::adr
