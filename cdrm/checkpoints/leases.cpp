#include "cdrm/checkpoints/leases.h"

#include <algorithm>
#include <utility>

#include "common/base/text.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;

// Taking over from a writer that is only slow is safe, because its attempt is fenced. Dropping the pin of a slow reader
// is not safe, so a lease lasts much longer than a writer may be silent.
constexpr base::Duration writer_silence = 8s;
constexpr base::Duration lease_time = 60s;
// A renewal that was sent just before a checkpoint was opened does not list it yet, so a new pin is kept at least this
// long.
constexpr base::Duration least_pin_time = 5s;

}  // namespace

void Leases::renew(const schemas::RenewLease& request, Liveness is_connected, base::Time now) {
    if (request.last) {
        leases_.erase(request.lease);
        return;
    }
    Lease& lease = leases_[request.lease];
    if (!request.job.empty()) {
        lease.job = request.job;
        lease.attempt = request.attempt;
    }
    lease.is_connected = std::move(is_connected);
    lease.renewed = now;
    if (!lease.new_contenders.empty()) lease.outlived_contenders = std::exchange(lease.new_contenders, {});
    for (const base::CheckpointId& checkpoint : request.pins) lease.pins[checkpoint] = {};
    std::erase_if(lease.pins, [&](const auto& pin) {
        return std::ranges::count(request.pins, pin.first) == 0 && now - pin.second >= least_pin_time;
    });
}

void Leases::pin(const base::LeaseId& lease, const base::CheckpointId& checkpoint, base::Time now) {
    leases_[lease].pins[checkpoint] = now;
    leases_[lease].renewed = now;
}

void Leases::expire(base::Time now) {
    if (const base::Duration gap = now - std::exchange(last_expiry_, now); gap > 5s) {
        for (auto& [id, lease] : leases_) lease.renewed = std::min(lease.renewed + gap, now);
    }
    std::erase_if(leases_, [&](const auto& lease) { return now - lease.second.renewed > lease_time; });
}

void Leases::require_free(const std::string& job, std::uint64_t attempt, const base::LeaseId& contender,
                          base::Time now) {
    if (managed_.contains(job)) {
        base::fail(base::Code::conflict, "job {} is running; wait for it, or end it with: ckpt cancel {}",
                   base::quote(job), base::shell_word(job));
    }
    for (auto& [id, lease] : leases_) {
        if (id != contender && lease.job == job && lease.attempt == attempt) require_dead(lease, contender, now);
    }
}

void Leases::claim_within_attempt(const std::string& job, std::uint64_t attempt, const base::LeaseId& contender,
                                  base::Time now) {
    for (auto& [id, lease] : leases_) {
        if (id != contender && lease.has_claimed && lease.job == job && lease.attempt == attempt)
            require_dead(lease, contender, now);
    }
    leases_[contender].has_claimed = true;
}

void Leases::require_dead(Lease& writer, const base::LeaseId& contender, base::Time now) {
    if (now - writer.renewed > writer_silence || !writer.is_connected()) return;
    if (writer.outlived_contenders.contains(contender)) {
        base::fail(base::Code::conflict, "another process is writing job {}; wait for it, or choose another name",
                   base::quote(writer.job));
    }
    writer.new_contenders.insert(contender);
    base::fail(base::Code::try_again, "finding out whether the last writer of job {} is alive",
               base::quote(writer.job));
}

bool Leases::has_writer(const std::string& job, std::uint64_t attempt) const {
    return managed_.contains(job) || std::ranges::any_of(leases_, [&](const auto& lease) {
               return lease.second.job == job && lease.second.attempt == attempt;
           });
}

bool Leases::is_pinned(const base::CheckpointId& checkpoint) const {
    return std::ranges::any_of(leases_, [&](const auto& lease) { return lease.second.pins.contains(checkpoint); });
}

ManagedJob* Leases::managed(const std::string& job) {
    const auto found = managed_.find(job);
    return found != managed_.end() ? &found->second : nullptr;
}

}  // namespace ckpt::cdrm
