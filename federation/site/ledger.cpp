#include "federation/site/ledger.h"

#include <array>

namespace ckpt::federation {
namespace {

using base::SqlRow;

template <typename Map>
const typename Map::mapped_type* find_in(const Map& map, const typename Map::key_type& key) {
    const auto found = map.find(key);
    return found != map.end() ? &found->second : nullptr;
}

}  // namespace

Ledger::Ledger(base::Database& catalog, Listener on_job_change)
    : database_(catalog), on_job_change_(std::move(on_job_change)) {
    database_.each("SELECT key, record FROM peers", {},
                   [&](const SqlRow& row) { decode_into(row.blob(1), peers_[row.id<base::PublicKey>(0)]); });
    database_.each("SELECT key, record FROM peer_invitations", {},
                   [&](const SqlRow& row) { decode_into(row.blob(1), invitations_[row.id<base::PublicKey>(0)]); });
    database_.each("SELECT name, record FROM home_jobs", {},
                   [&](const SqlRow& row) { decode_into(row.blob(1), jobs_[row.text(0)]); });
    for (const auto& [name, job] : jobs_) job_names_[job.record.lineage] = name;
}

const schemas::PeerRecord* Ledger::peer(const base::PublicKey& key) const {
    return find_in(peers_, key);
}

void Ledger::store(const schemas::PeerRecord& peer) {
    database_.run("INSERT INTO peers VALUES (?1, ?2) ON CONFLICT DO UPDATE SET record = ?2",
                  {peer.card.key, base::bytes_of(encode(peer))});
    peers_[peer.card.key] = peer;
}

void Ledger::erase_peer(const base::PublicKey& key) {
    for (const auto& [id, invitation] : std::map(invitations_)) {
        if (invitation.claimed_by == key) erase_invitation(id);
    }
    database_.run("DELETE FROM peers WHERE key = ?", {key});
    peers_.erase(key);
}

void Ledger::store(const schemas::Invitation& invitation) {
    database_.run("INSERT OR REPLACE INTO peer_invitations VALUES (?, ?)",
                  {invitation.key, base::bytes_of(encode(invitation))});
    invitations_[invitation.key] = invitation;
}

void Ledger::erase_invitation(const base::PublicKey& key) {
    database_.run("DELETE FROM peer_invitations WHERE key = ?", {key});
    invitations_.erase(key);
}

const schemas::HomeJob* Ledger::job(const std::string& name) const {
    return find_in(jobs_, name);
}

const schemas::HomeJob* Ledger::job(const base::LineageId& lineage) const {
    const std::string* name = find_in(job_names_, lineage);
    return name != nullptr ? job(*name) : nullptr;
}

void Ledger::store(const schemas::HomeJob& job) {
    const schemas::HomeJob* old = find_in(jobs_, job.record.job);
    if (old != nullptr && *old == job) return;
    database_.run("INSERT OR REPLACE INTO home_jobs VALUES (?, ?)", {job.record.job, base::bytes_of(encode(job))});
    if (old != nullptr) job_names_.erase(old->record.lineage);
    job_names_[job.record.lineage] = job.record.job;
    jobs_[job.record.job] = job;
    on_job_change_(job.record.job);
}

void Ledger::erase_job(const std::string& name) {
    database_.run("DELETE FROM home_jobs WHERE name = ?", {name});
    if (const auto erased = jobs_.extract(name)) job_names_.erase(erased.mapped().record.lineage);
    on_job_change_(name);
}

std::vector<Deposit> Ledger::select_deposits(const std::string& condition, base::SqlValues values) {
    std::vector<Deposit> deposits;
    database_.each(
        "SELECT home, lineage, revision, reader, job, length(record), takeover_cluster, takeover_version, dismissed "
        "FROM deposits WHERE " +
            condition,
        values, [&](const SqlRow& row) {
            Deposit& deposit = deposits.emplace_back();
            deposit.key = {row.id<base::PublicKey>(0), row.id<base::LineageId>(1)};
            deposit.revision = row.count(2);
            deposit.reader = row.id<base::PublicKey>(3);
            deposit.job = row.text(4);
            deposit.record_bytes = row.count(5);
            deposit.takeover = {row.text(6), row.count(7)};
            deposit.dismissed = row.integer(8) != 0;
        });
    return deposits;
}

std::optional<Deposit> Ledger::deposit(const schemas::LineageKey& key) {
    const std::vector<Deposit> found = select_deposits("home = ? AND lineage = ?", {key.home, key.lineage});
    return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::vector<Deposit> Ledger::deposits_from(const base::PublicKey& home) {
    return select_deposits("home = ?", {home});
}

std::vector<Deposit> Ledger::deposits_of(const std::string& job) {
    return job.empty() ? select_deposits("job != '' ORDER BY job", {}) : select_deposits("job = ?", {job});
}

std::vector<Deposit> Ledger::deposits_for(const base::PublicKey& reader) {
    return select_deposits("reader = ?", {reader});
}

std::string Ledger::record(const schemas::LineageKey& key) {
    std::string record;
    database_.each("SELECT record FROM deposits WHERE home = ? AND lineage = ?", {key.home, key.lineage},
                   [&](const SqlRow& row) { record = row.text(0); });
    return record;
}

void Ledger::store(const schemas::LineageKey& key, const schemas::DepositRecord& deposit, const std::string& job) {
    database_.run(
        "INSERT INTO deposits (home, lineage, revision, reader, job, record) VALUES (?1, ?2, ?3, ?4, ?5, ?6) "
        "ON CONFLICT DO UPDATE SET revision = ?3, reader = ?4, job = ?5, record = ?6",
        {key.home, key.lineage, deposit.revision, deposit.reader, job, base::bytes_of(deposit.record)});
}

void Ledger::note(const schemas::LineageKey& key, const schemas::Takeover& takeover) {
    database_.run("UPDATE deposits SET takeover_cluster = ?, takeover_version = ? WHERE home = ? AND lineage = ?",
                  {takeover.cluster, takeover.newest_version, key.home, key.lineage});
}

void Ledger::dismiss(const schemas::LineageKey& key) {
    database_.run("UPDATE deposits SET dismissed = 1 WHERE home = ? AND lineage = ?", {key.home, key.lineage});
}

void Ledger::erase_deposit(const schemas::LineageKey& key) {
    database_.run("DELETE FROM deposits WHERE home = ? AND lineage = ?", {key.home, key.lineage});
}

}  // namespace ckpt::federation
