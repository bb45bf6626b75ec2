// A client's connection to a cluster.
#pragma once

#include <optional>

#include "common/segment/schedule.h"
#include "libckpt/store/data_key.h"
#include "libckpt/store/lease.h"

namespace ckpt::store {

// Belongs to one thread at a time. Its event loop runs only inside calls that wait.
class Session {
public:
    // `patience` is how long a request waits for a manager that cannot be reached.
    Session(const net::ClusterAccess& access, base::Duration patience, const std::optional<DataKey>& key = {},
            segment::TransferPolicy transfer = {})
        : access_(access), key_(key), transfer_(transfer), patience_(patience), client_(loop_, access.identity) {}

    base::EventLoop& loop() { return loop_; }
    net::Client& client() { return client_; }
    const net::ClusterAccess& access() const { return access_; }
    // What is written is encrypted with it, and what is read must have been.
    const std::optional<DataKey>& key() const { return key_; }
    const segment::TransferPolicy& transfer() const { return transfer_; }
    base::Duration patience() const { return patience_; }
    void set_patience(base::Duration patience) { patience_ = patience; }

    // Its thread is started at the first call.
    Lease& lease();

    // Asks the manager, and waits for one that is away or says to try again, up to the patience.
    template <typename Request>
    typename Request::Reply ask(const Request& request) {
        try {
            return client_.ask(access_.manager, request, patience_);
        } catch (const base::Error& error) {
            throw explained(error);
        }
    }

private:
    base::Error explained(const base::Error& error) const;

    net::ClusterAccess access_;
    std::optional<DataKey> key_;
    segment::TransferPolicy transfer_;
    base::Duration patience_;
    base::EventLoop loop_;
    net::Client client_;
    std::optional<Lease> lease_;
};

}  // namespace ckpt::store
