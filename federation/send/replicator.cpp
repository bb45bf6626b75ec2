#include "federation/send/replicator.h"

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

using schemas::HomeJob;

constexpr const char* default_scheme = "ida:16+16";

std::string explain_lack_of_peers(const Context& context) {
    std::vector<std::string> reasons;
    for (const auto& [key, peer] : context.ledger.peers()) {
        const std::string& trouble = context.peer_status.of(key).trouble;
        reasons.push_back(peer.card.name + ": " + (trouble.empty() ? "it does not allow store" : trouble));
    }
    return reasons.empty() ? "this cluster has no peers" : base::join(reasons, "; ");
}

}  // namespace

void Replicator::on_commit(const std::string& name, std::uint64_t version, const schemas::RemotePolicy& policy) {
    const HomeJob* known = context_.ledger.job(name);
    if (known != nullptr) on_news_(name);
    if (policy.every == 0 || version % policy.every != 0) return;
    HomeJob job = known != nullptr ? *known : new_home_job(name);
    if (known == nullptr) job.record.first_version = context_.site.first_version(name);
    job.scheme = to_string(coding::parse_scheme(policy.scheme.empty() ? default_scheme : policy.scheme));
    job.due = version;
    // With nothing being sent, any failure was that of a repair, and must not hold up the new version.
    if (job.sending == 0) queue_.forget_failure(name);
    context_.ledger.store(job);
}

bool Replicator::pins(const std::string& name, std::uint64_t version) const {
    const HomeJob* job = context_.ledger.job(name);
    return job != nullptr && (job->sending == version || job->due == version);
}

std::set<std::uint64_t> Replicator::remove(const std::string& name, std::uint64_t version) {
    if (context_.ledger.job(name) == nullptr) return {};
    HomeJob job = *context_.ledger.job(name);
    std::set<std::uint64_t> removed = remove_versions(job, version);
    context_.ledger.store(job);
    if (version == 0) queue_.forget_failure(name);
    return removed;
}

void Replicator::note_end(const std::string& name) {
    const HomeJob* known = context_.ledger.job(name);
    if (known == nullptr) return;
    const std::uint64_t first_version = context_.site.first_version(name);
    if (first_version <= known->record.first_version) return;
    HomeJob job = *known;
    job.record.first_version = first_version;
    ++job.record.revision;
    context_.ledger.store(job);
}

void Replicator::back_off(const std::string& job, const std::string& reason) {
    if (trouble_of(job) != reason) base::log_warning("remote checkpoints of job {}: {}", base::quote(job), reason);
    queue_.on_failure(job, reason, base::now());
}

void Replicator::advance() {
    const base::Time now = base::now();
    while (active_.job.empty()) {
        const std::optional<std::string> name = queue_.pop(now);
        if (!name) return;
        const auto served = base::capture([&] { serve(*name); });
        if (served.ok()) continue;
        if (served.error().code() == base::Code::try_again) {
            queue_.add(*name, now + std::chrono::milliseconds(100));
        } else {
            back_off(*name, served.error().what());
        }
    }
}

void Replicator::serve(const std::string& name) {
    if (context_.ledger.job(name) == nullptr) return queue_.forget_failure(name);
    context_.site.require_settled();
    HomeJob job = *context_.ledger.job(name);
    const LocalCopies local{[&](std::uint64_t version) { return context_.site.checkpoint(name, version); },
                            [&](const base::SegmentId& id) { return context_.site.segment(id); }};
    const TransferPlan plan =
        plan_transfer(job, local, context_.peers(), context_.config.keep, !trouble_of(name).empty());
    context_.ledger.store(job);
    if (plan.completed_version != 0)
        base::log_info("sent {} to other clusters", base::describe_version(name, plan.completed_version));
    if (!plan.transfer) {
        queue_.forget_failure(name);
        if (plan.lacks_source) queue_.add(name, base::now() + context_.config.check_every);
        return;
    }
    const Transfer& transfer = *plan.transfer;
    if (transfer.targets.empty()) return back_off(name, explain_lack_of_peers(context_));
    workers_.run(
        [this, transfer](const CancelToken& cancel) { return transfer.run(context_.identity, context_.nodes, cancel); },
        [this, name, transfer](const base::Result<Transfer::Outcome>& outcome) {
            active_ = {};
            queue_.on_turn_ended(name, base::now());
            on_news_(name);
            finish(name, transfer, outcome);
        });
    active_ = {name, transfer.id};
}

void Replicator::finish(const std::string& name, const Transfer& transfer,
                        const base::Result<Transfer::Outcome>& outcome) {
    if (context_.ledger.job(transfer.record.lineage) == nullptr) return;
    if (!outcome.ok()) return back_off(name, fmt::format("cannot read a segment: {}", outcome.error().what()));
    HomeJob job = *context_.ledger.job(name);
    put_segment(job, outcome.value().segment);
    context_.ledger.store(job);

    std::vector<std::string> reasons;
    for (const auto& [peer, error] : outcome.value().failures) {
        reasons.push_back(fmt::format("{}: {}", context_.name_of(peer), base::printable(error.what())));
        if (error.code() == base::Code::unreachable) context_.peer_status.on_trouble(peer, error.what(), base::now());
    }
    if (outcome.value().segment.parcels != transfer.segment.parcels) {
        queue_.forget_failure(name);
        if (!reasons.empty())
            base::log_warning("a segment of job {} went to fewer peers: {}", base::quote(name),
                              base::join(reasons, "; "));
    } else {
        back_off(name, reasons.empty() ? "no peer can take more fragments" : base::join(reasons, "; "));
    }
}

}  // namespace ckpt::federation
