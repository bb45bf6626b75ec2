#include "cdrm/catalog/catalog.h"

#include <utility>

#include "cdrm/catalog/catalog_schema.h"

namespace ckpt::cdrm {

using base::CheckpointId;
using base::SegmentId;
using base::SqlRow;
using base::StoreId;

Catalog::Catalog(const base::Path& file) : database_(file, catalog_migrations()), ids_(database_) {}

void Catalog::store_node(const std::string& name, schemas::NodeState state, const NodeRow& node) {
    database_.transaction([&] {
        database_.run("INSERT OR REPLACE INTO nodes VALUES (?, ?, ?, ?, ?, ?)",
                      {name, static_cast<int>(state), base::bytes_of(encode(node.report)), node.draining,
                       base::to_ms(node.history.idle_time), node.history.failures});
        if (!node.report.store.empty())
            database_.run("INSERT OR REPLACE INTO stores VALUES (?, ?)", {node.report.store, name});
    });
}

std::map<std::string, NodeRow> Catalog::nodes() {
    std::map<std::string, NodeRow> nodes;
    database_.each("SELECT name, report, draining, idle_ms, failures FROM nodes", {}, [&](const SqlRow& row) {
        nodes[row.text(0)] = {schemas::decode<schemas::NodeReport>(row.blob(1)),
                              row.integer(2) != 0,
                              {std::chrono::milliseconds(row.integer(3)), row.count(4)}};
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
        "INSERT INTO jobs VALUES (?1, ?2, 1, 0, '', 0) "
        "ON CONFLICT DO UPDATE SET owner = ?2, attempt = attempt + 1, closed_sequence = 0, failure = ''",
        {job, owner});
    return this->job(job).attempt;
}

CheckpointId Catalog::start_save(const schemas::SaveKey& save) {
    if (const std::optional<CheckpointId> open = open_save(save)) return *open;
    const auto id = ids_.issue<CheckpointId>();
    database_.run("INSERT INTO saves VALUES (?, ?, ?, ?)", {id, save.job, save.attempt, save.sequence});
    return id;
}

void Catalog::use_segments(const schemas::SaveKey& save, const std::vector<SegmentId>& segments) {
    database_.transaction([&] {
        const CheckpointId user = start_save(save);
        for (const SegmentId& segment : segments)
            database_.run("INSERT OR IGNORE INTO segment_uses VALUES (?, ?)", {user, segment});
    });
}

SegmentId Catalog::add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment) {
    database_.transaction([&] {
        const CheckpointId user = start_save(save);
        segment.id = ids_.issue<SegmentId>();
        insert_segment(user, segment);
    });
    return segment.id;
}

void Catalog::drop_segment(const schemas::SaveKey& save, const SegmentId& segment, GarbageByStore& garbage) {
    database_.transaction([&] {
        const CheckpointId user = start_save(save);
        std::set<SegmentId> kept;
        for (const StoredSegment& each : segments(user)) kept.insert(each.record.id);
        kept.erase(segment);
        release_segments(user, kept, garbage);
    });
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

void Catalog::insert_segment(const CheckpointId& user, schemas::SegmentRecord segment) {
    const std::vector<StoreId> stores = std::exchange(segment.stores, {});
    database_.run("INSERT OR IGNORE INTO segments VALUES (?, ?)", {segment.id, base::bytes_of(encode(segment))});
    database_.run("INSERT OR IGNORE INTO segment_uses VALUES (?, ?)", {user, segment.id});
    for (std::size_t i = 0; i < stores.size(); ++i) {
        database_.run("INSERT OR IGNORE INTO fragments (segment, position, store, lost) VALUES (?, ?, ?, ?)",
                      {segment.id, i, stores[i], stores[i].empty()});
    }
}

void Catalog::insert_checkpoint(const schemas::CheckpointRecord& record) {
    const schemas::SaveKey& save = record.save;
    std::uint64_t size_bytes = 0;
    for (const schemas::PartRecord& part : record.parts) size_bytes += part.size_bytes;
    database_.run("INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
                  {record.id, save.job, record.version, save.attempt, save.sequence, record.owner,
                   record.created_unix_ms, record.ranks, size_bytes});
    database_.run("UPDATE jobs SET last_version = max(last_version, ?) WHERE name = ?", {record.version, save.job});
    for (const schemas::PartRecord& part : record.parts) {
        database_.run("INSERT INTO parts VALUES (?, ?, ?)", {record.id, part.rank, base::bytes_of(encode(part))});
    }
}

void Catalog::import(const schemas::CheckpointRecord& record) {
    database_.transaction([&] {
        // Under attempt 0, which no writer has, so that a save of this catalog's is never taken for this one.
        schemas::CheckpointRecord imported = record;
        imported.save.attempt = 0;
        database_.run("INSERT OR IGNORE INTO jobs VALUES (?, ?, ?, 0, '', 0)",
                      {record.save.job, record.owner, record.save.attempt + 1});
        insert_checkpoint(imported);
        ids_.adopt(record.id.view());
        const std::uint64_t sequence = ids_.advance();
        for (const schemas::SegmentRecord& segment : record.segments) {
            insert_segment(record.id, segment);
            ids_.adopt(segment.id.view());
            database_.run("UPDATE fragments SET durable_since = ? WHERE segment = ? AND durable_since IS NULL",
                          {sequence, segment.id});
        }
    });
}

void Catalog::add_copy(schemas::CheckpointRecord& record, GarbageByStore& garbage) {
    database_.transaction([&] {
        record.id = ids_.issue<CheckpointId>();
        reserve_versions(record.save.job, record.owner, record.version);
        for (const schemas::SegmentRecord& segment : record.segments)
            database_.run("INSERT INTO segment_uses VALUES (?, ?)", {record.id, segment.id});
        for (const CheckpointRow& row :
             read_checkpoints("WHERE job = ? AND version = ?", {record.save.job, record.version})) {
            erase({row.head.id}, garbage);
        }
        insert_checkpoint(record);
    });
}

void Catalog::reserve_versions(const std::string& job, const std::string& owner, std::uint64_t version) {
    database_.run(
        "INSERT INTO jobs VALUES (?1, ?2, 0, 0, '', ?3) ON CONFLICT DO UPDATE SET last_version = max(last_version, ?3)",
        {job, owner, version});
}

void Catalog::adopt_epochs(const std::vector<SegmentId>& ids) {
    database_.transaction([&] {
        for (const SegmentId& id : ids) ids_.adopt_up_to(id.view());
    });
}

void Catalog::commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage) {
    const schemas::SaveKey& save = record.save;
    database_.transaction([&] {
        database_.run("DELETE FROM saves WHERE id = ?", {record.id});
        insert_checkpoint(record);
        const std::uint64_t sequence = ids_.advance();
        std::set<SegmentId> kept;
        for (schemas::SegmentRecord segment : record.segments) {
            kept.insert(segment.id);
            // Only a catalog that is an older copy does not have it as the save's yet.
            if (!database_.integer("SELECT 1 FROM segment_uses WHERE user = ? AND segment = ?",
                                   {record.id, segment.id}))
                insert_segment(record.id, segment);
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

schemas::CheckpointRecord Catalog::record(const CheckpointRow& checkpoint, std::optional<unsigned> rank) {
    schemas::CheckpointRecord record = checkpoint.head;
    std::set<SegmentId> wanted;
    database_.each("SELECT record FROM parts WHERE checkpoint = ? AND rank BETWEEN ? AND ? ORDER BY rank",
                   {record.id, rank.value_or(0), rank.value_or(record.ranks)}, [&](const SqlRow& row) {
                       const auto& part = record.parts.emplace_back(schemas::decode<schemas::PartRecord>(row.blob(0)));
                       wanted.insert(part.segments.begin(), part.segments.end());
                   });
    for (const SegmentId& id : wanted) {
        for (StoredSegment& segment : select_segments("id = ?", {id}))
            record.segments.push_back(std::move(segment.record));
    }
    return record;
}

bool Catalog::is_resizable(const CheckpointId& checkpoint) {
    bool resizable = true;
    database_.each("SELECT record FROM parts WHERE checkpoint = ?", {checkpoint}, [&](const SqlRow& row) {
        resizable = resizable && schemas::decode<schemas::PartRecord>(row.blob(0)).resizable;
    });
    return resizable;
}

void Catalog::mark_removed_under(const std::vector<std::string>& prefixes) {
    database_.transaction([&] {
        for (const std::string& prefix : prefixes)
            database_.run("UPDATE checkpoints SET removed = 1 WHERE job BETWEEN ? AND ?", {prefix, prefix + '\x7f'});
    });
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

bool Catalog::is_committed(const CheckpointId& checkpoint) {
    return database_.integer("SELECT 1 FROM checkpoints WHERE id = ?", {checkpoint}).has_value();
}

}  // namespace ckpt::cdrm
