// The federation's own cluster: its catalog, in the federation's terms, and its nodes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/base/job_names.h"
#include "common/net/auth/ticket.h"
#include "common/net/rpc/client.h"
#include "schemas/catalog.h"

namespace ckpt::cdrm {
struct Cdrm;
}

namespace ckpt::federation {

struct HeldParcel {
    base::ParcelName name{};
    bool readable = true;
};

struct LocalSegment {
    schemas::SegmentRecord record{};
    std::vector<schemas::Location> locations{};
    std::string ticket{};  // for the NodeStore
};

// Is called on the manager's loop only.
class Site {
public:
    // `reader` is the key with which the NodeStore reads segments.
    Site(cdrm::Cdrm& cdrm, const net::TicketOffice& tickets, const base::PublicKey& reader)
        : cdrm_(cdrm), tickets_(tickets), reader_(reader) {}

    // Makes one transaction of what `work` changes here and in the ledger.
    void transaction(const std::function<void()>& work);
    bool is_writable() const;

    // Throws Code::try_again while the manager does not yet know what its nodes hold, or cannot write.
    void require_settled();
    // Throws Code::conflict or Code::try_again while the job is being written.
    void require_free(const std::string& job, const base::LeaseId& contender);
    std::uint64_t last_version(const std::string& job);
    // Versions below it belong to a job of this name that has finished.
    std::uint64_t first_version(const std::string& job);
    void reserve_versions(const schemas::CheckpointRecord& newest);

    // Returns the checkpoint with its parts but without its segments, or nothing if the catalog lacks it.
    std::optional<schemas::CheckpointRecord> checkpoint(const std::string& job, std::uint64_t version);
    std::optional<LocalSegment> segment(const base::SegmentId& id);
    // Turns what NodeStore::stage has written into the checkpoint that `head` names.
    void publish(const std::string& staged_name, const schemas::CheckpointRecord& head);

    // These are about the parcels that NodeStore::write has stored for peers.
    std::vector<HeldParcel> parcels_of(const base::PublicKey& home);
    std::uint64_t parcel_bytes_of(const base::PublicKey& home);
    bool has(const base::ParcelName& parcel);
    void remove(const base::ParcelName& parcel);
    void remove_lineage(const base::PublicKey& home, const base::LineageId& lineage);
    void remove_parcels_of(const base::PublicKey& home);

private:
    cdrm::Cdrm& cdrm_;
    const net::TicketOffice& tickets_;
    base::PublicKey reader_;
};

// Blocking work passes each loop that it waits on to this, and keeps the subscription. Once the work is cancelled, the
// call or the loop throws an exception that is no base::Error, which the work must let pass.
using CancelToken = std::function<base::Subscription(base::EventLoop&)>;

// The cluster's nodes, as a client has them. These block, and any number of threads may call them at once.
class NodeStore {
public:
    virtual ~NodeStore() = default;

    virtual void write(const std::string& name, base::ByteView content, const CancelToken& cancel) const = 0;
    virtual base::SharedBytes read(const std::string& name, const CancelToken& cancel) const = 0;
    virtual base::SharedBytes read(const LocalSegment& segment, const CancelToken& cancel) const = 0;

    // Stores a checkpoint under another name, with the content that `fetch` gives for each of its segments.
    using Fetch = std::function<base::SharedBytes(const base::SegmentId&)>;
    virtual void stage(const std::string& name, const schemas::CheckpointRecord& checkpoint, const Fetch& fetch,
                       const CancelToken& cancel) const = 0;
};

}  // namespace ckpt::federation
