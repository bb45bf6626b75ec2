// Serves reads and writes from a FragmentStore, within the owner's limits. The loop only hands requests to the pool.
#pragma once

#include <list>

#include "adr/fragment_store.h"
#include "adr/owner_limits.h"
#include "adr/ticket_check.h"
#include "common/net/rpc/server.h"

namespace ckpt::adr {

class StorageService {
public:
    StorageService(base::EventLoop& loop, net::Server& server, TicketCheck& tickets, FragmentStore& store,
                   OwnerLimits& owner_limits, bool idle_priority);

private:
    void write_piece(const net::Incoming<schemas::WritePiece>& in);
    void read_piece(const net::Incoming<schemas::ReadPiece>& in);
    void run_throttled(std::uint64_t bytes, base::Task transfer);

    base::EventLoop& loop_;
    FragmentStore& store_;
    OwnerLimits& owner_limits_;
    std::uint64_t queued_bytes_ = 0;
    std::list<base::Subscription> delayed_;
    base::WorkerPool pool_;
};

}  // namespace ckpt::adr
