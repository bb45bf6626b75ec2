// How much each user may keep on the nodes, parity included.
#pragma once

#include <optional>

#include "cdrm/access/members.h"
#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

class Quotas {
public:
    Quotas(QuotaLimits limits, Catalog& catalog, const Members& members) : catalog_(catalog), members_(members) {
        set_limits(std::move(limits));
    }

    // Replaces the limits, and logs a warning for each name in them that no member has.
    void set_limits(QuotaLimits limits);
    // Returns nothing if that member has no limit.
    std::optional<std::uint64_t> limit_of(const std::string& name) const;
    std::uint64_t used_bytes(const std::string& name) { return catalog_.stored_bytes_of(name); }

    // Call it when a segment has just been added to a save of the job. Throws Code::no_space if its owner is now over
    // their quota, and the caller then withholds the segment's ticket.
    void require_within_limit(const std::string& job);

private:
    QuotaLimits limits_;
    Catalog& catalog_;
    const Members& members_;
};

}  // namespace ckpt::cdrm
