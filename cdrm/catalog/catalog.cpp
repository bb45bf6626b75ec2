#include "cdrm/catalog/catalog.h"

#include <utility>

namespace ckpt::cdrm {

using base::CheckpointId;
using base::SegmentId;
using base::SqlRow;
using base::StoreId;

Catalog::Catalog(CatalogFile& file) : file_(file), database_(file.database()), ids_(database_) {
    upgrade_once("typed objects", [this] { type_and_count_released_rows(); });
}

void Catalog::publish(Event event) {
    after_commit([this, event = std::move(event)] { listener_(event); });
}

std::uint64_t Catalog::mark(const std::string& name) {
    return database_.integer("SELECT value FROM marks WHERE name = ?", {name}).value_or(0);
}

void Catalog::set_mark(const std::string& name, std::uint64_t value) {
    database_.run("INSERT OR REPLACE INTO marks VALUES (?, ?)", {name, value});
}

void Catalog::upgrade_once(const std::string& step, const std::function<void()>& work) {
    if (mark(step) != 0) return;
    transaction([&] {
        work();
        set_mark(step, 1);
    });
}

CheckpointId Catalog::start_save(const schemas::SaveKey& save) {
    if (const std::optional<CheckpointId> open = open_save(save)) return *open;
    const auto id = ids_.issue<CheckpointId>();
    database_.run("INSERT INTO saves VALUES (?, ?, ?, ?)", {id, save.job, save.attempt, save.sequence});
    return id;
}

void Catalog::use_segments(const schemas::SaveKey& save, const std::vector<SegmentId>& segments) {
    transaction([&] {
        const CheckpointId user = start_save(save);
        for (const SegmentId& segment : segments)
            database_.run("INSERT OR IGNORE INTO segment_uses VALUES (?, ?)", {user, segment});
    });
}

SegmentId Catalog::add_segment(const schemas::SaveKey& save, schemas::SegmentRecord segment) {
    transaction([&] {
        const CheckpointId user = start_save(save);
        segment.id = ids_.issue<SegmentId>();
        insert_segment(save.job, user, segment);
    });
    return segment.id;
}

void Catalog::drop_segment(const schemas::SaveKey& save, const SegmentId& segment, GarbageByStore& garbage) {
    transaction([&] {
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
    transaction([&] {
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

void Catalog::insert_segment(const std::string& job, const CheckpointId& user, schemas::SegmentRecord segment) {
    const std::vector<StoreId> stores = std::exchange(segment.stores, {});
    database_.run("INSERT OR IGNORE INTO segments VALUES (?, ?, ?, ?)",
                  {segment.id, base::bytes_of(encode(segment)), job, stored_bytes(segment.shape)});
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
    transaction([&] {
        // The checkpoint is stored under attempt 0, which no writer has, so that it is never mistaken for a save of
        // this catalog.
        schemas::CheckpointRecord imported = record;
        imported.save.attempt = 0;
        add_object(record.save.job, record.owner);
        insert_checkpoint(imported);
        ids_.adopt(record.id.view());
        const std::uint64_t sequence = ids_.advance();
        for (const schemas::SegmentRecord& segment : record.segments) {
            insert_segment(record.save.job, record.id, segment);
            ids_.adopt(segment.id.view());
            // An older copy of the catalog may have the segment from a save that was open, and so without its digests.
            schemas::SegmentRecord committed = segment;
            committed.stores.clear();
            database_.run("UPDATE segments SET record = ? WHERE id = ?",
                          {base::bytes_of(encode(committed)), segment.id});
            database_.run("UPDATE fragments SET durable_since = ? WHERE segment = ? AND durable_since IS NULL",
                          {sequence, segment.id});
        }
    });
}

void Catalog::fence_writer(const schemas::SaveKey& save) {
    database_.run("UPDATE jobs SET attempt = ? WHERE name = ? AND attempt = 0", {save.attempt + 1, save.job});
}

void Catalog::resume_writer(const schemas::SaveKey& save) {
    database_.run(
        "UPDATE jobs SET attempt = ?1, closed_sequence = ?2, failure = '' WHERE name = ?3  "
        "AND (attempt, closed_sequence) < (?1, ?2)",
        {save.attempt, save.sequence, save.job});
}

void Catalog::add_copy(schemas::CheckpointRecord& record, GarbageByStore& garbage) {
    transaction([&] {
        record.id = ids_.issue<CheckpointId>();
        reserve_versions(record.save.job, record.owner, record.version);
        for (const schemas::SegmentRecord& segment : record.segments) {
            database_.run("INSERT INTO segment_uses VALUES (?, ?)", {record.id, segment.id});
            database_.run("UPDATE segments SET job = ? WHERE id = ?", {record.save.job, segment.id});
        }
        for (const CheckpointRow& row :
             read_checkpoints("WHERE job = ? AND version = ?", {record.save.job, record.version})) {
            erase({row.head.id}, garbage);
        }
        insert_checkpoint(record);
    });
}

void Catalog::adopt_epochs(const std::vector<SegmentId>& ids) {
    transaction([&] {
        for (const SegmentId& id : ids) ids_.adopt_up_to(id.view());
    });
}

void Catalog::commit(const schemas::CheckpointRecord& record, GarbageByStore& garbage) {
    const schemas::SaveKey& save = record.save;
    transaction([&] {
        database_.run("DELETE FROM saves WHERE id = ?", {record.id});
        insert_checkpoint(record);
        const std::uint64_t sequence = ids_.advance();
        std::set<SegmentId> kept;
        for (schemas::SegmentRecord segment : record.segments) {
            kept.insert(segment.id);
            // The save has the segment already, unless this catalog is a copy from before the segment was placed.
            if (!database_.integer("SELECT 1 FROM segment_uses WHERE user = ? AND segment = ?",
                                   {record.id, segment.id}))
                insert_segment(record.save.job, record.id, segment);
            segment.stores.clear();
            database_.run("UPDATE segments SET record = ? WHERE id = ?", {base::bytes_of(encode(segment)), segment.id});
            database_.run("UPDATE fragments SET durable_since = ? WHERE segment = ? AND durable_since IS NULL",
                          {sequence, segment.id});
        }
        // This frees the segments that were placed again elsewhere because a target failed.
        release_segments(record.id, kept, garbage);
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

void Catalog::erase(const std::vector<CheckpointId>& checkpoints, GarbageByStore& garbage) {
    transaction([&] {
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
