// The part of the catalog that finds checkpoints, and marks them as removed.
#include <algorithm>

#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

using base::SqlRow;

// SQLite's integers are signed, so a larger bound would be read as a negative one.
constexpr std::uint64_t largest_stored = INT64_MAX;

std::vector<CheckpointRow> Catalog::read_checkpoints(const std::string& clauses, base::SqlValues values) {
    std::vector<CheckpointRow> rows;
    database_.each(
        "SELECT id, job, version, attempt, sequence, owner, created_unix_ms, ranks, size_bytes, removed "
        "FROM checkpoints " +
            clauses,
        values, [&](const SqlRow& row) {
            rows.push_back({{.format = schemas::format_version,
                             .id = row.id<base::CheckpointId>(0),
                             .save = {row.text(1), row.count(3), row.count(4)},
                             .version = row.count(2),
                             .owner = row.text(5),
                             .created_unix_ms = row.integer(6),
                             .ranks = static_cast<std::uint32_t>(row.count(7))},
                            row.count(8),
                            row.integer(9) != 0});
        });
    return rows;
}

// A job's versions stay in order even if the clock was set back between them.
std::vector<CheckpointRow> Catalog::select_checkpoints(const std::string& condition, base::SqlValues values) {
    return read_checkpoints(
        "WHERE " + condition + " ORDER BY max(created_unix_ms) OVER (PARTITION BY job ORDER BY version), version",
        values);
}

std::vector<CheckpointRow> Catalog::checkpoints(const std::string& job) {
    return job.empty() ? select_checkpoints("(SELECT kind FROM jobs WHERE name = job) = 0", {})
                       : read_checkpoints("WHERE job = ? ORDER BY version", {job});
}

std::optional<CheckpointRow> Catalog::newest(const std::string& job, std::uint64_t least, std::uint64_t most) {
    if (least > largest_stored) return std::nullopt;
    std::vector<CheckpointRow> rows =
        read_checkpoints("WHERE job = ? AND removed = 0 AND version BETWEEN ? AND ? ORDER BY version DESC LIMIT 1",
                         {job, least, std::min(most, largest_stored)});
    return rows.empty() ? std::nullopt : std::optional(std::move(rows[0]));
}

std::vector<CheckpointRow> Catalog::surplus(const std::string& job, unsigned keep) {
    std::vector<CheckpointRow> rows;
    // To skip the kept versions, SQLite has to walk the index. A job that has never had that many is spared the walk.
    if (this->job(job).last_version > keep)
        rows = read_checkpoints("WHERE job = ? AND removed = 0 ORDER BY version DESC LIMIT -1 OFFSET ?", {job, keep});
    std::ranges::move(read_checkpoints("WHERE job = ? AND removed = 1", {job}), std::back_inserter(rows));
    return rows;
}

std::uint64_t Catalog::version_of_saves(const std::string& job, std::uint64_t attempt, std::uint64_t least,
                                        std::uint64_t most) {
    if (least > largest_stored) return 0;
    return database_
        .integer(
            "SELECT version FROM checkpoints WHERE job = ? AND attempt = ? AND sequence BETWEEN ? AND ? "
            "ORDER BY version DESC LIMIT 1",
            {job, attempt, least, std::min(most, largest_stored)})
        .value_or(0);
}

bool Catalog::has_rival_of(const std::string& job, std::uint64_t version, std::int64_t created_unix_ms) {
    return database_
        .integer(
            "SELECT 1 FROM checkpoints WHERE job = ?1 AND version <= ?2 AND (version = ?2 OR created_unix_ms > ?3) "
            "LIMIT 1",
            {job, version, created_unix_ms})
        .has_value();
}

std::vector<std::string> Catalog::jobs_with_checkpoints() {
    return database_.texts("SELECT DISTINCT job FROM checkpoints JOIN jobs ON name = job WHERE kind = 0");
}

schemas::CheckpointRecord Catalog::record(const CheckpointRow& checkpoint, std::optional<unsigned> rank) {
    schemas::CheckpointRecord record = checkpoint.head;
    std::set<base::SegmentId> wanted;
    database_.each("SELECT record FROM parts WHERE checkpoint = ? AND rank BETWEEN ? AND ? ORDER BY rank",
                   {record.id, rank.value_or(0), rank.value_or(record.ranks)}, [&](const SqlRow& row) {
                       const auto& part = record.parts.emplace_back(schemas::decode<schemas::PartRecord>(row.blob(0)));
                       wanted.insert(part.segments.begin(), part.segments.end());
                   });
    for (const base::SegmentId& id : wanted) {
        for (StoredSegment& segment : select_segments("id = ?", {id}))
            record.segments.push_back(std::move(segment.record));
    }
    return record;
}

bool Catalog::is_resizable(const base::CheckpointId& checkpoint) {
    bool resizable = true;
    database_.each("SELECT record FROM parts WHERE checkpoint = ?", {checkpoint}, [&](const SqlRow& row) {
        resizable = resizable && schemas::decode<schemas::PartRecord>(row.blob(0)).resizable;
    });
    return resizable;
}

unsigned Catalog::mark_removed(const std::string& job, std::uint64_t version) {
    return database_.run("UPDATE checkpoints SET removed = 1 WHERE job = ? AND removed = 0 AND version BETWEEN ? AND ?",
                         {job, version, version != 0 ? version : largest_stored});
}

}  // namespace ckpt::cdrm
