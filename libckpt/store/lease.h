// Tells the manager, once a second, which job this process writes and which checkpoints it reads.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "common/net/auth/cluster_config.h"
#include "common/net/rpc/client.h"
#include "schemas/catalog.h"

namespace ckpt::store {

// It has a thread of its own, since its owner may compute or wait for a disk for any length of time.
class Lease {
public:
    explicit Lease(const net::ClusterAccess& access);
    // Ends the lease, if the manager can be reached.
    ~Lease();

    const base::LeaseId& id() const { return id_; }

    // Any thread may call these. They take effect shortly after.
    void hold_job(const std::string& job, std::uint64_t attempt);
    void pin(const base::CheckpointId& checkpoint);
    void unpin(const base::CheckpointId& checkpoint);
    // Has the manager free the save's fragments, and tell the other ranks to stop waiting for it. A save that has been
    // committed stays so.
    void abort_save(std::uint64_t sequence, const std::string& reason);

private:
    void change(std::function<void(schemas::RenewLease&)> edit);
    void renew();
    void run();

    const base::LeaseId id_ = base::LeaseId::random();
    net::Endpoint manager_;
    base::EventLoop loop_;
    net::Client client_;
    schemas::RenewLease state_;
    base::Subscription next_step_;
    std::atomic<bool> is_ending_ = false;
    std::thread thread_;
};

}  // namespace ckpt::store
