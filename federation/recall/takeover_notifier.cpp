#include "federation/recall/takeover_notifier.h"

#include <algorithm>

namespace ckpt::federation {

void TakeoverNotifier::advance() {
    const base::Time now = base::now();
    while (const std::optional<std::string> name = due_.pop(now)) {
        const schemas::HomeJob* job = context_.ledger.job(*name);
        if (job == nullptr || job->origin.untold.empty()) {
            rounds_.erase(*name);
            continue;
        }
        // A save that the catalog recovers from the nodes is not announced, so a job is also looked at now and then.
        due_.add(*name, now + context_.config.check_every);
        const std::uint64_t recalled = job->origin.local_version;
        if (context_.site.last_version(*name) <= recalled && job->record.first_version <= recalled) continue;
        Round& round = rounds_[*name];
        if (now >= round.next) start(*name, job->origin, round);
        due_.add(*name, round.next);
    }
}

// A host that is gone for good is asked for ever, so the pauses grow, up to an hour.
void TakeoverNotifier::start(const std::string& job, schemas::Origin origin, Round& round) {
    round.calls.clear();
    round.next = base::now() + std::chrono::seconds(std::min(10U << std::min(round.number++, 10U), 3600U));
    const net::Identity guest{net::KeyPair::from_secret(origin.reader_secret)};
    round.as_guest = std::make_unique<net::Client>(context_.loop, guest);
    const schemas::NoteTakeover note{{origin.home, origin.lineage}, {context_.config.name, origin.newest_version}};
    for (const schemas::ClusterCard& host : origin.untold) {
        if (host.key == context_.identity.keys.public_key) {
            context_.ledger.note(note.key, note.takeover);
            mark_notified(job, origin.lineage, host.key);
            continue;
        }
        const auto take = [this, job, lineage = origin.lineage, key = host.key](const auto& answer) {
            if (answer.ok() || answer.error().code() == base::Code::denied) mark_notified(job, lineage, key);
        };
        round.calls.push_back(round.as_guest->call(endpoint_of(host), note, take));
    }
}

void TakeoverNotifier::mark_notified(const std::string& name, const base::LineageId& lineage,
                                     const base::PublicKey& host) {
    const schemas::HomeJob* known = context_.ledger.job(name);
    if (known == nullptr || known->origin.lineage != lineage) return;
    schemas::HomeJob job = *known;
    std::erase_if(job.origin.untold, [&](const schemas::ClusterCard& card) { return card.key == host; });
    context_.ledger.store(job);
}

}  // namespace ckpt::federation
