// Who is writing which job, and who is reading which checkpoint. Decisions only.
//
// None of this is stored: clients state it again every second, and the EM when it starts.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>

#include "common/base/clock.h"
#include "schemas/catalog.h"

namespace ckpt::cdrm {

// A job that the EM is running, or is waiting to run.
struct ManagedJob {
    std::set<std::string> nodes{};
    std::uint64_t pinned_version = 0;  // the version that its ranks restore
    std::string shipment{};            // the shipment that its ranks may read
    std::string program{};             // as it was typed
};

class Leases {
public:
    using Liveness = std::function<bool()>;

    void renew(const schemas::RenewLease& request, Liveness is_connected, base::Time now);
    void pin(const base::LeaseId& lease, const base::CheckpointId& checkpoint, base::Time now);
    // Drops the leases that have not been renewed for a minute. Call it every second or so. A long gap between calls is
    // the manager's fault, and is not held against the clients.
    void expire(base::Time now);

    // Throws Code::conflict while the EM has the job, or when the writer of `attempt` has shown that it is alive
    // since `contender` first asked. Throws Code::try_again until it has either done so or proved dead.
    void require_free(const std::string& job, std::uint64_t attempt, const base::LeaseId& contender, base::Time now);

    // The ranks of an attempt all hold its job, and one of them claims it for their context. Throws in the same way
    // while another context has it, since the parts of two would be mixed into one checkpoint.
    void claim_within_attempt(const std::string& job, std::uint64_t attempt, const base::LeaseId& contender,
                              base::Time now);

    bool has_writer(const std::string& job, std::uint64_t attempt) const;
    bool is_pinned(const base::CheckpointId& checkpoint) const;

    void manage(const std::string& job, ManagedJob state) { managed_[job] = std::move(state); }
    void unmanage(const std::string& job) { managed_.erase(job); }
    // Returns null for a job that the EM does not have.
    ManagedJob* managed(const std::string& job);

private:
    struct Lease {
        std::string job;
        std::uint64_t attempt = 0;
        std::map<base::CheckpointId, base::Time> pins;  // with the time each was last asked for
        bool has_claimed = false;
        Liveness is_connected;
        base::Time renewed;
        // The other leases that want the job. A renewal that comes after one has asked proves to it that this writer is
        // alive.
        std::set<base::LeaseId> new_contenders;
        std::set<base::LeaseId> outlived_contenders;
    };

    static void require_dead(Lease& writer, const base::LeaseId& contender, base::Time now);

    std::map<base::LeaseId, Lease> leases_;
    std::map<std::string, ManagedJob> managed_;
    base::Time last_expiry_{};
};

}  // namespace ckpt::cdrm
