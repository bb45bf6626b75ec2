// What the CDRM needs to know of checkpoints in other clusters. cli/ joins it to the federation.
#pragma once

#include <set>
#include <string>

#include "schemas/catalog.h"

namespace ckpt::cdrm {

struct Recall {
    std::string waiting{};  // set while a checkpoint is being looked for or fetched
    bool is_retry = false;  // of one that failed, so the wait is no news
    std::string warning{};
};

class RemoteLevel {
public:
    virtual ~RemoteLevel() = default;

    // Called just before the catalog commits that version. It must not throw.
    virtual void on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy) = 0;
    // Whether the local checkpoint has to stay.
    virtual bool pins(const std::string& job, std::uint64_t version) = 0;
    // Version 0 is all of them. Returns those that there were.
    virtual std::set<std::uint64_t> remove(const std::string& job, std::uint64_t version) = 0;

    // Brings the newest remote version from `least` to `most` into the catalog, if it is newer than `best_local`.
    // Throws Code::unavailable when there is one that cannot be had.
    virtual Recall recall(const std::string& job, std::uint64_t least, std::uint64_t most,
                          std::uint64_t best_local) = 0;
};

}  // namespace ckpt::cdrm
