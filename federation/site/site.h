// What the federation needs of its own cluster. The manager joins it to the CDRM, the EM and libckpt.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/net/rpc/client.h"
#include "schemas/catalog.h"

namespace ckpt::federation {

struct StoredFile {
    std::string name{};
    std::uint64_t size_bytes = 0;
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
    virtual ~Site() = default;

    // Throws Code::try_again while the manager does not yet know what its nodes hold.
    virtual void require_settled() = 0;
    // Throws Code::conflict or Code::try_again while the job is being written.
    virtual void require_free(const std::string& job, const base::LeaseId& contender) = 0;
    virtual std::uint64_t last_version(const std::string& job) = 0;
    // Versions below it belong to a job of this name that has finished.
    virtual std::uint64_t first_version(const std::string& job) = 0;
    virtual void reserve_versions(const schemas::CheckpointRecord& newest) = 0;

    // Returns the checkpoint with its parts but without its segments, or nothing if the catalog lacks it.
    virtual std::optional<schemas::CheckpointRecord> checkpoint(const std::string& job, std::uint64_t version) = 0;
    virtual std::optional<LocalSegment> segment(const base::SegmentId& id) = 0;
    // Turns what NodeStore::stage has written into the checkpoint that `head` names.
    virtual void publish(const std::string& staged_name, const schemas::CheckpointRecord& head) = 0;

    // Lists what NodeStore::write has stored under a prefix. `readable` is filled in only `with_health`.
    virtual std::vector<StoredFile> files(const std::string& prefix, bool with_health) = 0;
    virtual void remove_files(const std::vector<std::string>& prefixes) = 0;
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
