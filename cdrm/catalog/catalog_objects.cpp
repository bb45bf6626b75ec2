// The part of the catalog that knows each stored object: its kind, its parent, its owner and what it takes up.
#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

using base::ObjectKind;
using base::SqlRow;

std::uint64_t stored_bytes(const schemas::SegmentShape& shape) {
    return base::divide_up(shape.size_bytes, shape.code.data) * (shape.code.data + shape.code.parity);
}

JobRow Catalog::job(const std::string& name) {
    std::optional<JobRow> job;
    database_.each(
        "SELECT kind, parent, parent_attempt, owner, attempt, closed_sequence, failure, last_version, remote_every, "
        "remote_scheme FROM jobs WHERE name = ?",
        {name}, [&](const SqlRow& row) {
            job = JobRow{.object = {static_cast<ObjectKind>(row.integer(0)), row.text(1), row.count(2)},
                         .owner = row.text(3),
                         .attempt = row.count(4),
                         .closed_sequence = row.count(5),
                         .failure = row.text(6),
                         .last_version = row.count(7),
                         .remote = {static_cast<std::uint32_t>(row.count(8)), row.text(9)}};
        });
    return job ? *std::move(job) : JobRow{base::object_named(name)};
}

void Catalog::add_object(const std::string& name, const std::string& owner) {
    const base::StoredObject object = base::object_named(name);
    database_.run(
        "INSERT OR IGNORE INTO jobs (name, owner, attempt, closed_sequence, failure, last_version, kind, parent, "
        "parent_attempt) VALUES (?, ?, 0, 0, '', 0, ?, ?, ?)",
        {name, owner, static_cast<int>(object.kind), object.parent, object.parent_attempt});
}

void Catalog::set_owner(const std::string& job, const std::string& owner) {
    transaction([&] {
        add_object(job, owner);
        database_.run("UPDATE jobs SET owner = ?1 WHERE name = ?2 AND owner != ?1", {owner, job});
    });
}

std::uint64_t Catalog::begin_attempt(const std::string& job, const std::string& owner) {
    transaction([&] {
        set_owner(job, owner);
        database_.run("UPDATE jobs SET attempt = max(attempt + 1, ?), closed_sequence = 0, failure = '' WHERE name = ?",
                      {mark("least attempt"), job});
    });
    return this->job(job).attempt;
}

void Catalog::skip_attempts() {
    constexpr std::uint64_t most_attempts_since = 1'000'000;
    const std::uint64_t highest = *database_.integer("SELECT max(attempt) FROM jobs");
    // The clock tells two restores of one backup apart.
    const auto seconds = static_cast<std::uint64_t>(std::max<std::int64_t>(base::unix_ms() / 1000, 0));
    set_mark("least attempt", std::max(std::max(highest, mark("least attempt")) + most_attempts_since, seconds));
}

void Catalog::reserve_versions(const std::string& job, const std::string& owner, std::uint64_t version) {
    transaction([&] {
        add_object(job, owner);
        database_.run("UPDATE jobs SET last_version = max(last_version, ?) WHERE name = ?", {version, job});
    });
}

void Catalog::set_remote_policy(const std::string& job, const schemas::RemotePolicy& policy) {
    database_.run("UPDATE jobs SET remote_every = ?, remote_scheme = ? WHERE name = ?",
                  {policy.every, policy.scheme, job});
}

bool Catalog::holds(const std::string& job) {
    return database_
        .integer(
            "SELECT 1 FROM checkpoints WHERE job = ?1 AND removed = 0 UNION ALL SELECT 1 FROM saves WHERE job = ?1 "
            "LIMIT 1",
            {job})
        .has_value();
}

bool Catalog::has_jobs_of(const std::string& owner) {
    return database_.integer("SELECT 1 FROM jobs WHERE owner = ? LIMIT 1", {owner}).has_value();
}

bool Catalog::has_run(const std::string& job) {
    return database_.integer("SELECT 1 FROM runs WHERE job = ?", {job}).has_value();
}

std::uint64_t Catalog::first_version(const std::string& job) {
    return database_.integer("SELECT first_version FROM runs WHERE job = ?", {job}).value_or(0);
}

bool Catalog::is_used_by_active_run(const std::string& shipment) {
    return database_.integer("SELECT 1 FROM runs WHERE active AND shipment = ? LIMIT 1", {shipment}).has_value();
}

// In these queries "kind != 0" lets SQLite use the index, which leaves the real jobs out.
std::vector<std::string> Catalog::objects(ObjectKind kind) {
    return database_.texts(
        "SELECT name FROM jobs WHERE kind != 0 AND kind = ? "
        "AND EXISTS (SELECT 1 FROM checkpoints WHERE job = name AND removed = 0) ORDER BY name",
        {static_cast<int>(kind)});
}

std::vector<std::string> Catalog::children(ObjectKind kind, const std::string& parent) {
    return database_.texts(
        "SELECT name FROM jobs WHERE kind != 0 AND kind = ? AND parent = ? "
        "AND EXISTS (SELECT 1 FROM checkpoints WHERE job = name AND removed = 0)",
        {static_cast<int>(kind), parent});
}

std::vector<CheckpointRow> Catalog::parcels_of(const base::PublicKey& home) {
    return select_checkpoints(
        "removed = 0 AND job IN (SELECT name FROM jobs WHERE kind != 0 AND kind = ? AND parent BETWEEN ? AND ?)",
        {static_cast<int>(ObjectKind::parcel), home.hex(), home.hex() + '\x7f'});
}

void Catalog::forget_if_empty(const std::string& object) {
    database_.run(
        "DELETE FROM jobs WHERE name = ?1 AND kind != 0 AND stored_bytes = 0 "
        "AND NOT EXISTS (SELECT 1 FROM checkpoints WHERE job = ?1) AND NOT EXISTS (SELECT 1 FROM saves WHERE job = ?1)",
        {object});
}

std::vector<std::string> Catalog::find_unsettled(unsigned keep) {
    return database_.texts(
        "SELECT job FROM checkpoints GROUP BY job HAVING count(*) > ? OR max(removed) UNION "
        "SELECT name FROM jobs WHERE kind != 0 "
        "AND (parent = '' OR NOT EXISTS (SELECT 1 FROM checkpoints WHERE job = name))",
        {keep});
}

std::uint64_t Catalog::stored_bytes_of(const std::string& owner) {
    return database_.integer("SELECT stored_bytes FROM member_usage WHERE owner = ?", {owner}).value_or(0);
}

std::uint64_t Catalog::parcel_bytes_of(const base::PublicKey& home) {
    return database_.integer("SELECT charged_bytes FROM peer_usage WHERE home = ?", {home.hex()}).value_or(0);
}

// Version 1 of the formats kept neither kinds nor usage. Charging each segment makes the triggers add up the rest.
void Catalog::type_and_count_released_rows() {
    for (const std::string& name : database_.texts("SELECT name FROM jobs")) {
        const base::StoredObject object = base::object_named(name);
        if (object.is_job()) continue;
        database_.run("UPDATE jobs SET kind = ?, parent = ?, parent_attempt = ? WHERE name = ?",
                      {static_cast<int>(object.kind), object.parent, object.parent_attempt, name});
    }
    std::vector<std::pair<base::SegmentId, std::uint64_t>> sizes;
    database_.each("SELECT id, record FROM segments", {}, [&](const SqlRow& row) {
        sizes.emplace_back(row.id<base::SegmentId>(0),
                           stored_bytes(schemas::decode<schemas::SegmentRecord>(row.blob(1)).shape));
    });
    for (const auto& [id, size_bytes] : sizes)
        database_.run("UPDATE segments SET job = ?, stored_bytes = ? WHERE id = ?", {job_of(id), size_bytes, id});
    database_.run(
        "INSERT INTO peer_usage SELECT substr(parent, 1, 64), sum(max(size_bytes, ?)) "
        "FROM checkpoints JOIN jobs ON name = job WHERE kind = ? AND removed = 0 GROUP BY 1",
        {least_parcel_charge_bytes, static_cast<int>(ObjectKind::parcel)});
}

}  // namespace ckpt::cdrm
