#include "adr/reporter.h"

#include <unistd.h>

#include "common/base/log.h"
#include "common/base/os/offload.h"
#include "common/base/version.h"

namespace ckpt::adr {

using namespace std::chrono_literals;
using schemas::Role;

Reporter::Reporter(net::Client& client, net::Endpoint manager, net::Server& server, const NodeConfig& config,
                   const base::BootId& boot, DataFolder& folder, FragmentStore& store, const OwnerLimits& owner_limits)
    : client_(client),
      manager_(std::move(manager)),
      config_(config),
      listening_(server.address()),
      boot_(boot),
      folder_(folder),
      store_(store),
      owner_limits_(owner_limits) {
    server.accept<schemas::WatchNode>({Role::manager}, [this](const auto& in) {
        // Each watch is held for its own time. Dropping one for the next would fail it, and look like a lost node.
        const auto watch = watches_.emplace(watches_.end());
        *watch = client_.loop().after(std::chrono::milliseconds(in.request.hold_ms),
                                      [this, watch, responder = in.responder] {
                                          responder.reply({boot_});
                                          watches_.erase(watch);
                                      });
    });
    server.answer<schemas::Greet>({Role::admin, Role::user, Role::node, Role::manager},
                                  [](const net::Caller& caller, const schemas::Greet&) {
                                      return schemas::Greet::Reply{base::version(), caller.member};
                                  });
    send_heartbeat();
}

std::string Reporter::own_address() const {
    if (config_.advertise) return config_.advertise->text();
    if (!listening_.is_wildcard()) return listening_.text();
    return net::Address{net::local_host_towards(net::Address::parse(manager_.address)), listening_.port}.text();
}

void Reporter::report_now() {
    report_again_ = awaiting_heartbeat_;
    if (!awaiting_heartbeat_) send_heartbeat();
}

void Reporter::send_heartbeat() {
    try {
        if (address_.empty()) address_ = own_address();
    } catch (const base::Error& error) {
        return on_heartbeat(error);
    }
    const Usage usage = folder_.usage();
    const schemas::NodeReport report{.boot = boot_,
                                     .store = usage.store,
                                     .address = address_,
                                     .domain = config_.domain,
                                     .used_bytes = usage.used_bytes,
                                     .free_bytes = folder_failing_ ? 0 : usage.free_bytes,
                                     .slots = config_.slots,
                                     .process_id = static_cast<std::uint32_t>(::getpid()),
                                     .busy_reason = owner_limits_.busy_reason,
                                     .refuses_reads = owner_limits_.refuses_reads(),
                                     .excess_bytes = usage.excess_bytes,
                                     .labels = config_.labels,
                                     .version = base::version(),
                                     .ranks_share_user = config_.ranks_share_user && config_.slots > 0,
                                     .only_computes = usage.quota_bytes == 0};
    awaiting_heartbeat_ = true;
    heartbeat_sent_ = base::now();
    heartbeat_ =
        client_.call(manager_, schemas::Heartbeat{report}, [this](const auto& answer) { on_heartbeat(answer); });
}

void Reporter::on_heartbeat(const base::Result<net::Answer<schemas::Heartbeat>>& answer) {
    awaiting_heartbeat_ = false;
    const base::Duration pause = std::exchange(report_again_, false) ? 0s : answer.ok() ? 1s : 500ms;
    heartbeat_ = client_.loop().after(pause, [this] { send_heartbeat(); });
    if (!answer.ok()) {
        address_.clear();
        return report_trouble(answer.error().what());
    }
    report_trouble("");
    const schemas::Heartbeat::Reply& reply = answer.value().reply;
    if (!reply.drop_segments.empty() || !reply.drop_records.empty() || !reply.drop_fragments.empty())
        apply_deletions(reply);
    tidy();
    if (std::exchange(draining_, reply.draining) != reply.draining) on_draining_change_();
    if (reply.send_inventory || store_.has_news() || base::now() >= next_inventory_) send_inventory(reply.watermark);
}

void Reporter::report_trouble(const std::string& trouble) {
    if (std::exchange(trouble_, trouble) == trouble) return;
    if (trouble.empty()) return base::log_info("in touch with the manager at {}", manager_.address);
    base::log_warning("cannot report to the manager: {}", trouble);
}

// The deletions are queued on the pool's one thread at once, so that no later inventory lists a file that is about to
// go.
void Reporter::apply_deletions(const schemas::Heartbeat::Reply& orders) {
    ++orders_waiting_;
    base::offload(
        pool_, client_.loop(), [this, orders, asked = heartbeat_sent_] { store_.apply_deletions(orders, asked); },
        [this](const auto& result) {
            --orders_waiting_;
            if (!result.ok()) base::log_warning("cannot free space: {}", result.error().what());
        });
}

void Reporter::tidy() {
    if (std::exchange(tidying_, true)) return;
    base::offload(
        pool_, client_.loop(),
        [this] {
            store_.drop_stale_uploads(base::now());
            folder_.refresh();
            return true;
        },
        [this](const base::Result<bool>& result) {
            tidying_ = false;
            if (!std::exchange(folder_failing_, !result.ok()) && !result.ok()) {
                base::log_warning("the data folder is failing: {}", result.error().what());
            }
        });
}

// An inventory is also sent on a timer. That catches files deleted behind the node's back, and orders lost with a
// reply.
void Reporter::send_inventory(std::uint64_t watermark) {
    if (std::exchange(reporting_inventory_, true)) return;
    const auto end = [this](bool sent) {
        reporting_inventory_ = false;
        next_inventory_ = base::now() + (sent ? 10min : 5s);
    };
    base::offload(
        pool_, client_.loop(), [this] { return store_.inventory(); },
        [this, watermark, end](const base::Result<schemas::ReportInventory>& listing) {
            if (!listing.ok()) return end(false);
            schemas::ReportInventory report = listing.value();
            report.watermark = watermark;
            inventory_ = client_.call(manager_, report, [end](const auto& answer) { end(answer.ok()); });
        });
}

}  // namespace ckpt::adr
