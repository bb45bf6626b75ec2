#include "cdrm/access/quotas.h"

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cdrm {

void Quotas::set_limits(QuotaLimits limits) {
    limits_ = std::move(limits);
    for (const auto& [name, limit] : limits_.by_name) {
        if (members_.role_of(name) == schemas::Role::stranger)
            base::log_warning("there is a quota for {}, but no such member yet; `ckpt members` lists them",
                              base::quote(name));
    }
}

std::optional<std::uint64_t> Quotas::limit_of(const std::string& name) const {
    if (const auto own = limits_.by_name.find(name); own != limits_.by_name.end()) return own->second;
    return limits_.for_users && members_.role_of(name) == schemas::Role::user ? limits_.for_users : std::nullopt;
}

void Quotas::require_within_limit(const std::string& job) {
    const std::string owner = catalog_.job(job).owner;
    const std::optional<std::uint64_t> limit = limit_of(owner);
    if (!limit || used_bytes(owner) <= *limit) return;
    base::fail(
        base::Code::no_space,
        "the save does not fit the quota of {}, which is {}; free space with `ckpt rm`, or ask an admin for more",
        base::printable(owner), base::format_size(*limit));
}

}  // namespace ckpt::cdrm
