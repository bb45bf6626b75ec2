// The part of the catalog that says where each fragment is.
#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

using base::SegmentId;
using base::SqlRow;
using base::StoreId;

std::vector<StoredSegment> Catalog::select_segments(const std::string& condition, base::SqlValues values) {
    std::vector<StoredSegment> segments;
    database_.each("SELECT position, store, lost, record FROM segments JOIN fragments ON id = segment WHERE " +
                       condition + " ORDER BY id, position",
                   values, [&](const SqlRow& row) {
                       if (row.integer(0) == 0)
                           segments.push_back({schemas::decode<schemas::SegmentRecord>(row.blob(3))});
                       segments.back().record.stores.push_back(row.id<StoreId>(1));
                       segments.back().lost.push_back(row.integer(2) != 0);
                   });
    return segments;
}

std::vector<StoredSegment> Catalog::segments(const base::CheckpointId& user) {
    return select_segments("id IN (SELECT segment FROM segment_uses WHERE user = ?)", {user});
}

std::optional<StoredSegment> Catalog::committed_segment(const SegmentId& segment) {
    std::vector<StoredSegment> found = select_segments("id = ? AND durable_since IS NOT NULL", {segment});
    return found.empty() ? std::nullopt : std::optional(std::move(found[0]));
}

std::vector<CheckpointRow> Catalog::checkpoints_using(const SegmentId& segment) {
    return select_checkpoints("id IN (SELECT user FROM segment_uses WHERE segment = ?)", {segment});
}

std::string Catalog::job_of(const SegmentId& segment) {
    std::string job;
    database_.each(
        "SELECT coalesce(checkpoints.job, saves.job) FROM segment_uses LEFT JOIN checkpoints ON checkpoints.id = user "
        "LEFT JOIN saves ON saves.id = user WHERE segment = ? LIMIT 1",
        {segment}, [&](const SqlRow& row) { job = row.text(0); });
    return job;
}

std::set<SegmentId> Catalog::segments_with_losses() {
    std::set<SegmentId> segments;
    database_.each("SELECT segment FROM fragments WHERE lost", {},
                   [&](const SqlRow& row) { segments.insert(row.id<SegmentId>(0)); });
    return segments;
}

std::map<StoreId, std::string> Catalog::stores_in_use() {
    // Steps through the index from store to store, where DISTINCT would read every fragment.
    std::map<StoreId, std::string> stores;
    database_.each(
        "WITH RECURSIVE used (store) AS (SELECT min(store) FROM fragments UNION ALL "
        "SELECT (SELECT min(store) FROM fragments WHERE store > used.store) FROM used WHERE store IS NOT NULL) "
        "SELECT store, node FROM used LEFT JOIN stores ON id = store WHERE store IS NOT NULL",
        {}, [&](const SqlRow& row) { stores[row.id<StoreId>(0)] = row.text(1); });
    return stores;
}

std::uint64_t Catalog::count_fragments_on(const StoreId& store) {
    return *database_.integer("SELECT count(*) FROM fragments WHERE store = ?", {store});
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

std::vector<CheckpointRow> Catalog::checkpoints_on(const StoreId& store) {
    return select_checkpoints("id IN (SELECT user FROM fragments JOIN segment_uses USING (segment) WHERE store = ?)",
                              {store});
}

void Catalog::set_lost(const std::vector<FragmentRow>& fragments) {
    database_.transaction([&] {
        for (const FragmentRow& fragment : fragments) {
            database_.run("UPDATE fragments SET lost = ? WHERE segment = ? AND position = ?",
                          {fragment.lost, fragment.key.segment, fragment.key.index});
        }
    });
}

void Catalog::move_fragments(const SegmentId& segment, const std::vector<unsigned>& indices, const StoreId& store) {
    database_.transaction([&] {
        for (const unsigned index : indices) {
            database_.run(
                "UPDATE fragments SET store = ?, lost = 0, durable_since = ? WHERE segment = ? AND position = ?",
                {store, ids_.advance(), segment, index});
        }
    });
}

}  // namespace ckpt::cdrm
