// The federation's tables in the catalog. It stores and finds. Outside a transaction, a change is durable when its
// method returns.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "common/base/os/database.h"
#include "schemas/federation.h"

namespace ckpt::federation {

// What a peer has left here about one of its jobs, apart from the parcels.
struct Deposit {
    schemas::LineageKey key{};
    std::uint64_t revision = 0;
    base::PublicKey reader{};
    std::string job{};  // empty when it came without a record
    std::uint64_t record_bytes = 0;
    schemas::Takeover takeover{};
    bool dismissed = false;  // by `ckpt rm` in this cluster
};

class Ledger {
public:
    // `on_job_change` is called with a job's name after the job has been stored or erased. It must not use the ledger.
    using Listener = std::function<void(const std::string&)>;
    Ledger(base::Database& catalog, Listener on_job_change);

    const std::map<base::PublicKey, schemas::PeerRecord>& peers() const { return peers_; }
    // Returns null for a cluster that is no peer.
    const schemas::PeerRecord* peer(const base::PublicKey& key) const;
    void store(const schemas::PeerRecord& peer);
    // Also erases its deposits, and the invitation that it came by.
    void erase_peer(const base::PublicKey& key);

    const std::map<base::PublicKey, schemas::Invitation>& invitations() const { return invitations_; }
    void store(const schemas::Invitation& invitation);
    void erase_invitation(const base::PublicKey& key);

    const std::map<std::string, schemas::HomeJob>& jobs() const { return jobs_; }
    // Both return null for a job that has nothing to do with other clusters.
    const schemas::HomeJob* job(const std::string& name) const;
    const schemas::HomeJob* job(const base::LineageId& lineage) const;
    // Does nothing if the job is stored like this already.
    void store(const schemas::HomeJob& job);
    void erase_job(const std::string& name);

    std::optional<Deposit> deposit(const schemas::LineageKey& key);
    std::vector<Deposit> deposits_from(const base::PublicKey& home);
    // Returns the deposits that have a record: those of one job, or all for an empty name.
    std::vector<Deposit> deposits_of(const std::string& job);
    std::vector<Deposit> deposits_for(const base::PublicKey& reader);
    std::string record(const schemas::LineageKey& key);
    void store(const schemas::LineageKey& key, const schemas::DepositRecord& deposit, const std::string& job);
    void note(const schemas::LineageKey& key, const schemas::Takeover& takeover);
    void dismiss(const schemas::LineageKey& key);
    void erase_deposit(const schemas::LineageKey& key);

private:
    std::vector<Deposit> select_deposits(const std::string& condition, base::SqlValues values);

    base::Database& database_;
    std::map<base::PublicKey, schemas::PeerRecord> peers_;
    std::map<base::PublicKey, schemas::Invitation> invitations_;
    std::map<std::string, schemas::HomeJob> jobs_;
    std::map<base::LineageId, std::string> job_names_;
    Listener on_job_change_;
};

}  // namespace ckpt::federation
