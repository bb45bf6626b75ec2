#include "cdrm/access/quotas.h"

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cdrm {
namespace {

std::uint64_t stored_bytes(const schemas::SegmentShape& shape) {
    return base::divide_up(shape.size_bytes, shape.code.data) * (shape.code.data + shape.code.parity);
}

}  // namespace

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

std::uint64_t Quotas::used_bytes(const std::string& name) {
    std::uint64_t bytes = 0;
    for (const schemas::SegmentShape& shape : catalog_.shapes_owned_by(name)) bytes += stored_bytes(shape);
    estimates_[name] = {bytes, clock_()};
    return bytes;
}

void Quotas::charge(const std::string& job, const schemas::SegmentShape& shape) {
    const std::string owner = catalog_.job(job).owner;
    Estimate& estimate = estimates_[owner];
    estimate.at_most_bytes += stored_bytes(shape);
    const std::optional<std::uint64_t> limit = limit_of(owner);
    // Recalls and recoveries add segments without coming here.
    const bool is_recent = estimate.counted != base::Time() && clock_() - estimate.counted < std::chrono::minutes(1);
    if (!limit || (is_recent && estimate.at_most_bytes <= *limit) || used_bytes(owner) <= *limit) return;
    base::fail(
        base::Code::no_space,
        "the save does not fit the quota of {}, which is {}; free space with `ckpt rm`, or ask an admin for more",
        base::printable(owner), base::format_size(*limit));
}

}  // namespace ckpt::cdrm
