// The autonomous data repository: all of a node's storage, put together.
#pragma once

#include "adr/member_cache.h"
#include "adr/rebuilder.h"
#include "adr/reporter.h"
#include "adr/scrubber.h"
#include "adr/storage_service.h"
#include "common/net/auth/cluster_config.h"

namespace ckpt::adr {

// Works while the client's loop runs. Stop the loop before destroying it.
class Repository {
public:
    // `busy_reason` is as for set_busy().
    Repository(net::Client& client, const net::ClusterAccess& access, const NodeConfig& config,
               const base::BootId& boot, const std::string& busy_reason)
        : owner_limits_{config.traffic, busy_reason},
          folder_(base::local_disk(), config.data, config.space),
          store_(folder_),
          members_(client, access.manager, tickets_),
          server_(client.loop(), access.identity, config.listen, members_.gate()),
          service_(client.loop(), server_, tickets_, store_, owner_limits_, config.idle_priority),
          rebuilder_(client.loop(), server_, access.identity, store_, owner_limits_, config.idle_priority),
          scrubber_(client.loop(), store_, owner_limits_, config.scrub_every),
          reporter_(client, access.manager, server_, config, boot, folder_, store_, owner_limits_) {}

    // A busy node takes no new fragments, and serves reads slowly or not at all. An empty reason makes it idle.
    void set_busy(const std::string& reason) {
        if (std::exchange(owner_limits_.busy_reason, reason) == reason) return;
        if (!reason.empty()) rebuilder_.abandon();
        reporter_.report_now();
    }

    // Fragments beyond a lowered quota are handed to other nodes.
    void set_limits(const SpaceLimits& space, const TrafficLimits& traffic, unsigned slots) {
        folder_.set_limits(space);
        owner_limits_.traffic = traffic;
        reporter_.set_slots(slots);
        reporter_.report_now();
    }

    const net::Address& address() const { return server_.address(); }
    Reporter& reporter() { return reporter_; }

private:
    OwnerLimits owner_limits_;
    DataFolder folder_;
    FragmentStore store_;
    TicketCheck tickets_;
    MemberCache members_;
    net::Server server_;
    StorageService service_;
    Rebuilder rebuilder_;
    Scrubber scrubber_;
    Reporter reporter_;
};

}  // namespace ckpt::adr
