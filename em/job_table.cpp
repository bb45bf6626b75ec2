#include "em/job_table.h"

#include "em/recovery.h"

namespace ckpt::em {

void JobTable::store(const schemas::JobRecord& job) {
    transaction([&] {
        catalog_.set_owner(job.spec.name, job.owner);
        catalog_.database().run(
            "INSERT INTO runs VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE SET submitted_unix_ms = ?2, "
            "active = ?3, sweep = ?4, shipment = ?5, first_version = ?6, record = ?7",
            {job.spec.name, job.submitted_unix_ms, is_active(job.state), job.spec.sweep, job.spec.files.shipment,
             job.first_version, base::bytes_of(encode(job))});
    });
}

std::vector<schemas::JobRecord> JobTable::select(const std::string& condition, base::SqlValues values) {
    std::vector<schemas::JobRecord> jobs;
    catalog_.database().each(
        "SELECT record FROM runs WHERE " + condition + " ORDER BY submitted_unix_ms, rowid", values,
        [&](const base::SqlRow& row) { jobs.push_back(schemas::decode<schemas::JobRecord>(row.blob(0))); });
    return jobs;
}

std::optional<schemas::JobRecord> JobTable::find(const std::string& name) {
    std::vector<schemas::JobRecord> found = select("job = ?", {name});
    return found.empty() ? std::nullopt : std::optional(std::move(found[0]));
}

std::vector<schemas::JobRecord> JobTable::all() {
    return select("true", {});
}

std::vector<schemas::JobRecord> JobTable::active() {
    return select("active", {});
}

std::vector<schemas::JobRecord> JobTable::tasks_of(const std::string& sweep) {
    return select("sweep = ?", {sweep});
}

bool JobTable::erase(const std::string& name) {
    bool existed = false;
    transaction([&] {
        logs_.erase(name);
        inputs_.erase(name);
        existed = catalog_.database().run("DELETE FROM runs WHERE job = ?", {name}) > 0;
    });
    return existed;
}

}  // namespace ckpt::em
