// The part of the catalog that says what belongs to whom.
#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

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

void Catalog::set_owner(const std::string& job, const std::string& owner) {
    database_.run("UPDATE jobs SET owner = ? WHERE name = ?", {owner, job});
}

std::vector<schemas::SegmentShape> Catalog::shapes_owned_by(const std::string& owner) {
    std::vector<schemas::SegmentShape> shapes;
    database_.each(
        "SELECT record FROM segments WHERE id IN (SELECT segment FROM segment_uses WHERE user IN ("
        "SELECT id FROM checkpoints JOIN jobs ON name = job WHERE jobs.owner = ?1 UNION ALL "
        "SELECT id FROM saves JOIN jobs ON name = job WHERE owner = ?1))",
        {owner},
        [&](const base::SqlRow& row) { shapes.push_back(schemas::decode<schemas::SegmentRecord>(row.blob(0)).shape); });
    return shapes;
}

}  // namespace ckpt::cdrm
