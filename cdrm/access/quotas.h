// How much each user may keep on the nodes, parity included.
#pragma once

#include <optional>

#include "cdrm/access/members.h"
#include "cdrm/nodes/nodes.h"

namespace ckpt::cdrm {

class Quotas {
public:
    Quotas(QuotaLimits limits, Catalog& catalog, const Members& members, Clock clock)
        : catalog_(catalog), members_(members), clock_(std::move(clock)) {
        set_limits(std::move(limits));
    }

    // Warns of names that no member has.
    void set_limits(QuotaLimits limits);
    // Nothing for no limit.
    std::optional<std::uint64_t> limit_of(const std::string& name) const;
    std::uint64_t used_bytes(const std::string& name);

    // For a segment that has just been added to a save. Throws Code::no_space if it does not fit, and the caller then
    // withholds its ticket.
    void charge(const std::string& job, const schemas::SegmentShape& shape);

private:
    // Counting reads all of a user's segments. Between counts, what has been freed is only noticed when it matters.
    struct Estimate {
        std::uint64_t at_most_bytes = 0;
        base::Time counted{};
    };

    QuotaLimits limits_;
    Catalog& catalog_;
    const Members& members_;
    Clock clock_;
    std::map<std::string, Estimate> estimates_;
};

}  // namespace ckpt::cdrm
