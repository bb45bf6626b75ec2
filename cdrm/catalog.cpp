#include "cdrm/catalog.h"

#include <utility>

#include "cdrm/catalog_schema.h"

namespace ckpt::cdrm {

using base::CheckpointId;
using base::SegmentId;
using base::SqlRow;
using base::StoreId;

Catalog::Catalog(const base::Path& file) : database_(file, catalog_migrations()), ids_(database_) {}

void Catalog::store_node(const schemas::NodeSummary& node) {
    database_.transaction([&] {
        database_.run("INSERT OR REPLACE INTO nodes VALUES (?, ?, ?)",
                      {node.name, static_cast<int>(node.state), base::bytes_of(encode(node.report))});
        database_.run("INSERT OR REPLACE INTO stores VALUES (?, ?)", {node.report.store, node.name});
    });
}

std::map<std::string, schemas::NodeSummary> Catalog::nodes() {
    std::map<std::string, schemas::NodeSummary> nodes;
    database_.each("SELECT name, state, report FROM nodes", {}, [&](const SqlRow& row) {
        nodes[row.text(0)] = {.name = row.text(0),
                              .state = static_cast<schemas::NodeState>(row.integer(1)),
                              .report = schemas::decode<schemas::NodeReport>(row.blob(2))};
    });
    return nodes;
}

std::string Catalog::node_of(const StoreId& store) {
    std::string name = "store " + store.hex();
    database_.each("SELECT node FROM stores WHERE id = ?", {store}, [&](const SqlRow& row) { name = row.text(0); });
    return name;
}

JobRow Catalog::job(const std::string& name) {
    JobRow job;
    database_.each("SELECT owner, attempt, closed_sequence, failure, last_version FROM jobs WHERE name = ?", {name},
                   [&](const SqlRow& row) {
                       job = {row.text(0), row.count(1), row.count(2), row.text(3), row.count(4)};
                   });
    return job;
}

std::uint64_t Catalog::begin_attempt(const std::string& job, const std::string& owner) {
    database_.run(
        "INSERT INTO jobs VALUES (?, ?, 1, 0, '', 0) "
        "ON CONFLICT DO UPDATE SET attempt = attempt + 1, closed_sequence = 0, failure = ''",
        {job, owner});
    return this->job(job).attempt;
}

SegmentId Catalog::add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment) {
    database_.transaction([&] {
        std::optional<CheckpointId> user = open_save(save);
        if (!user) {
            user = ids_.issue<CheckpointId>();
            database_.run("INSERT INTO saves VALUES (?, ?, ?, ?)", {*user, save.job, save.attempt, save.sequence});
        }
        segment.id = ids_.issue<SegmentId>();
        const std::vector<StoreId> stores = std::exchange(segment.stores, {});
        database_.run("INSERT INTO segments VALUES (?, ?)", {segment.id, base::bytes_of(encode(segment))});
        database_.run("INSERT INTO segment_uses VALUES (?, ?)", {*user, segment.id});
        for (std::size_t i = 0; i < stores.size(); ++i) {
            database_.run("INSERT INTO fragments (segment, position, store) VALUES (?, ?, ?)",
                          {segment.id, i, stores[i]});
        }
    });
    return segment.id;
}

std::optional<CheckpointId> Catalog::open_save(const schemas::SaveKey& save) {
    std::optional<CheckpointId> id;
    database_.each("SELECT id FROM saves WHERE job = ? AND attempt = ? AND sequence = ?",
                   {save.job, save.attempt, save.sequence}, [&](const SqlRow& row) { id = row.id<CheckpointId>(0); });
    return id;
}

std::vector<schemas::SaveKey> Catalog::open_saves() {
    std::vector<schemas::SaveKey> saves;
    database_.each("SELECT job, attempt, sequence FROM saves", {}, [&](const SqlRow& row) {
        saves.push_back({row.text(0), row.count(1), row.count(2)});
    });
    return saves;
}

void Catalog::close_saves(const schemas::SaveKey& last, const std::string& failure, GarbageByStore& garbage) {
    std::vector<CheckpointId> closed;
    database_.transaction([&] {
        database_.each("DELETE FROM saves WHERE job = ? AND (attempt, sequence) <= (?, ?) RETURNING id",
                       {last.job, last.attempt, last.sequence},
                       [&](const SqlRow& row) { closed.push_back(row.id<CheckpointId>(0)); });
        for (const CheckpointId& id : closed) release_segments(id, {}, garbage);
        database_.run(
            "UPDATE jobs SET closed_sequence = ?1, failure = ?2 "
            "WHERE name = ?3 AND attempt = ?4 AND closed_sequence < ?1",
            {last.sequence, failure, last.job, last.attempt});
    });
}

void Catalog::commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage) {
    const schemas::SaveKey& save = record.save;
    std::uint64_t size_bytes = 0;
    for (const schemas::PartRecord& part : record.parts) size_bytes += part.size_bytes;
    database_.transaction([&] {
        database_.run("DELETE FROM saves WHERE id = ?", {record.id});
        database_.run("INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
                      {record.id, save.job, record.version, save.attempt, save.sequence, record.owner,
                       record.created_unix_ms, record.ranks, size_bytes});
        database_.run("UPDATE jobs SET last_version = ? WHERE name = ?", {record.version, save.job});
        for (const schemas::PartRecord& part : record.parts) {
            database_.run("INSERT INTO parts VALUES (?, ?, ?)", {record.id, part.rank, base::bytes_of(encode(part))});
        }
        const std::uint64_t sequence = ids_.advance();
        std::set<SegmentId> kept;
        for (schemas::SegmentRecord segment : record.segments) {
            kept.insert(segment.id);
            segment.stores.clear();
            database_.run("UPDATE segments SET record = ? WHERE id = ?", {base::bytes_of(encode(segment)), segment.id});
            database_.run("UPDATE fragments SET durable_since = ? WHERE segment = ? AND durable_since IS NULL",
                          {sequence, segment.id});
        }
        release_segments(record.id, kept, garbage);  // tries that a failing target spoiled
        close_saves(save, "a later save was committed first", garbage);
    });
}

void Catalog::release_segments(const CheckpointId& user, const std::set<SegmentId>& kept, GarbageByStore& garbage) {
    for (const StoredSegment& segment : segments(user)) {
        const SegmentId& id = segment.record.id;
        if (kept.contains(id)) continue;
        database_.run("DELETE FROM segment_uses WHERE user = ? AND segment = ?", {user, id});
        const bool freed = database_.run(
                               "DELETE FROM segments WHERE id = ?1 "
                               "AND NOT EXISTS (SELECT 1 FROM segment_uses WHERE segment = ?1)",
                               {id}) > 0;
        for (const StoreId& store : segment.record.stores) {
            if (freed) garbage[store].segments.insert(id);
            if (kept.empty()) garbage[store].records.insert(user);
        }
    }
}

std::vector<CheckpointRow> Catalog::select_checkpoints(const std::string& condition, base::SqlValues values) {
    std::vector<CheckpointRow> rows;
    database_.each(
        "SELECT id, job, version, attempt, sequence, owner, created_unix_ms, ranks, size_bytes, removed "
        "FROM checkpoints WHERE " +
            condition + " ORDER BY rowid",
        values, [&](const SqlRow& row) {
            rows.push_back({{.format = schemas::format_version,
                             .id = row.id<CheckpointId>(0),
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

std::vector<CheckpointRow> Catalog::checkpoints(const std::string& job) {
    return job.empty() ? select_checkpoints("true", {}) : select_checkpoints("job = ?", {job});
}

std::vector<CheckpointRow> Catalog::checkpoints_on(const StoreId& store) {
    return select_checkpoints("id IN (SELECT user FROM fragments JOIN segment_uses USING (segment) WHERE store = ?)",
                              {store});
}

std::vector<std::string> Catalog::jobs_with_surplus(unsigned keep) {
    std::vector<std::string> jobs;
    database_.each("SELECT job FROM checkpoints GROUP BY job HAVING count(*) > ? OR max(removed)", {keep},
                   [&](const SqlRow& row) { jobs.push_back(row.text(0)); });
    return jobs;
}

std::vector<StoredSegment> Catalog::segments(const CheckpointId& user) {
    std::vector<StoredSegment> segments;
    database_.each(
        "SELECT position, store, lost, record FROM segment_uses JOIN segments ON id = segment_uses.segment "
        "JOIN fragments ON id = fragments.segment WHERE user = ? ORDER BY segment_uses.segment, position",
        {user}, [&](const SqlRow& row) {
            if (row.integer(0) == 0) segments.push_back({schemas::decode<schemas::SegmentRecord>(row.blob(3))});
            segments.back().record.stores.push_back(row.id<StoreId>(1));
            segments.back().lost.push_back(row.integer(2) != 0);
        });
    return segments;
}

schemas::CheckpointRecord Catalog::record(const CheckpointRow& checkpoint, std::optional<unsigned> rank) {
    schemas::CheckpointRecord record = checkpoint.head;
    std::set<SegmentId> wanted;
    database_.each("SELECT record FROM parts WHERE checkpoint = ? AND rank BETWEEN ? AND ? ORDER BY rank",
                   {record.id, rank.value_or(0), rank.value_or(record.ranks)}, [&](const SqlRow& row) {
                       const auto& part = record.parts.emplace_back(schemas::decode<schemas::PartRecord>(row.blob(0)));
                       wanted.insert(part.segments.begin(), part.segments.end());
                   });
    for (StoredSegment& segment : segments(record.id)) {
        if (wanted.contains(segment.record.id)) record.segments.push_back(std::move(segment.record));
    }
    return record;
}

unsigned Catalog::mark_removed(const std::string& job, std::uint64_t version) {
    return database_.run("UPDATE checkpoints SET removed = 1 WHERE job = ? AND ? IN (0, version) AND NOT removed",
                         {job, version});
}

void Catalog::erase(const std::vector<CheckpointId>& checkpoints, GarbageByStore& garbage) {
    database_.transaction([&] {
        for (const CheckpointId& id : checkpoints) {
            release_segments(id, {}, garbage);
            database_.run("DELETE FROM checkpoints WHERE id = ?", {id});
        }
    });
}

bool Catalog::names(const SegmentId& segment) {
    return database_.integer("SELECT 1 FROM segments WHERE id = ?", {segment}).has_value();
}

bool Catalog::names(const CheckpointId& save_or_checkpoint) {
    return database_
        .integer("SELECT 1 FROM checkpoints WHERE id = ?1 UNION SELECT 1 FROM saves WHERE id = ?1",
                 {save_or_checkpoint})
        .has_value();
}

std::vector<FragmentRow> Catalog::fragments_on(const StoreId& store) {
    std::vector<FragmentRow> rows;
    database_.each(
        "SELECT segment, position, durable_since, lost FROM fragments "
        "WHERE store = ? AND durable_since IS NOT NULL",
        {store}, [&](const SqlRow& row) {
            rows.push_back({{row.id<SegmentId>(0), static_cast<std::uint16_t>(row.integer(1))},
                            row.count(2),
                            row.integer(3) != 0});
        });
    return rows;
}

void Catalog::set_lost(const std::vector<FragmentRow>& fragments) {
    database_.transaction([&] {
        for (const FragmentRow& fragment : fragments) {
            database_.run("UPDATE fragments SET lost = ? WHERE segment = ? AND position = ?",
                          {fragment.lost, fragment.key.segment, fragment.key.index});
        }
    });
}

}  // namespace ckpt::cdrm
