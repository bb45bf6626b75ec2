#include "tests/sim/catalog_copy.h"

#include "cdrm/catalog/catalog_schema.h"

namespace ckpt::sim {

CatalogCopy::CatalogCopy(const base::Path& folder) : database_(folder / "catalog.db", cdrm::catalog_migrations()) {}

std::uint64_t CatalogCopy::size_bytes() {
    return *database_.integer("PRAGMA page_count") * *database_.integer("PRAGMA page_size");
}

schemas::JobRecord CatalogCopy::run(const std::string& job) {
    return schemas::decode<schemas::JobRecord>(
        base::bytes_of(database_.texts("SELECT record FROM runs WHERE job = ?", {job}).at(0)));
}

CatalogCopy::Rows CatalogCopy::refresh() {
    Rows before = std::exchange(rows, {});
    database_.each("SELECT id, job, version, attempt FROM checkpoints", {}, [&](const base::SqlRow& row) {
        rows.checkpoints[row.id<base::CheckpointId>(0)] = {row.text(1), row.count(2), row.count(3)};
    });
    database_.each("SELECT name, attempt FROM jobs", {},
                   [&](const base::SqlRow& row) { rows.attempts[row.text(0)] = row.count(1); });
    database_.each(
        "SELECT segment, position, store, lost FROM fragments WHERE segment IN "
        "(SELECT segment FROM segment_uses JOIN checkpoints ON id = user)",
        {}, [&](const base::SqlRow& row) {
            rows.fragments.push_back({row.id<base::SegmentId>(0), static_cast<unsigned>(row.count(1)),
                                      row.id<base::StoreId>(2), row.integer(3) != 0});
        });
    return before;
}

}  // namespace ckpt::sim
