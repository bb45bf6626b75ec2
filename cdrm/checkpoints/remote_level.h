// The level of storage beyond the cluster's own nodes, as the CDRM sees it. The federation plugs itself in here.
#pragma once

#include <set>
#include <string>

#include "schemas/catalog.h"

namespace ckpt::cdrm {

struct Recall {
    std::string waiting{};  // set while a checkpoint is being looked for or fetched
    bool is_retry = false;  // an earlier try has failed, so the wait is no news to the user
    std::string warning{};
};

// Through this the CDRM calls a layer above it, because what is kept elsewhere has to change in the same
// transaction as what is kept here, and has a say in what may be retired. As it stands, it is a level that holds
// nothing.
class RemoteLevel {
public:
    virtual ~RemoteLevel() = default;

    // These three are called inside the transaction of their event, and may write.
    virtual void on_commit(const std::string& /*job*/, std::uint64_t /*version*/, const schemas::RemotePolicy&) {}
    // The run's change may be that the job has finished, or that it has been told to start afresh.
    virtual void on_run_change(const std::string& /*job*/) {}
    // Removes that version, or all of them for version 0. Returns the versions that were removed.
    virtual std::set<std::uint64_t> remove(const std::string& /*job*/, std::uint64_t /*version*/) { return {}; }

    // Whether the local checkpoint has to stay, because it is being sent or has just been fetched.
    virtual bool pins(const std::string& /*job*/, std::uint64_t /*version*/) { return false; }
    virtual bool is_recalling() { return false; }
    virtual bool has_versions(const std::string& /*job*/) { return false; }
    // The owners of other clusters' jobs that a restore of this name could bring here, or with `on_request`, that
    // `ckpt recall` could.
    virtual std::set<std::string> foreign_owners(const std::string& /*job*/, bool /*on_request*/) { return {}; }

    // Brings the newest remote version from `least` to `most` into the catalog, if it is newer than `best_local`.
    // Throws Code::unavailable when there is one that cannot be had.
    virtual Recall recall(const std::string& /*job*/, std::uint64_t /*least*/, std::uint64_t /*most*/,
                          std::uint64_t /*best_local*/) {
        return {};
    }
};

}  // namespace ckpt::cdrm
