// A client's connection to a cluster.
#pragma once

#include <optional>

#include "common/segment/schedule.h"
#include "libckpt/store/data_key.h"
#include "libckpt/store/lease.h"

namespace ckpt::store {

// For one thread at a time. Its loop runs only inside calls that wait.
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
    void set_patience(base::Duration patience) { patience_ = patience; }

    Lease& lease();

    template <typename Request>
    typename Request::Reply ask(const Request& request) {
        try {
            return client_.ask(access_.manager, request, patience_);
        } catch (const base::Error& error) {
            throw explained(error);
        }
    }

    // Becomes the job's writer. `attempt` is 0 unless the EM has begun one.
    schemas::ClaimJob::Reply claim(const std::string& job, std::uint64_t attempt);

private:
    static base::Error explained(const base::Error& error);

    net::ClusterAccess access_;
    std::optional<DataKey> key_;
    segment::TransferPolicy transfer_;
    base::Duration patience_;
    base::EventLoop loop_;
    net::Client client_;
    std::optional<Lease> lease_;
};

}  // namespace ckpt::store
