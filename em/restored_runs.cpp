#include "em/restored_runs.h"

#include "em/recovery.h"

#include <algorithm>
#include <map>

namespace ckpt::em {
namespace {

// Returns the attempt in which the nodes prove the job to have finished since the backup, or 0. Every rank of it has
// stored its outputs, which a rank does when it has succeeded, and the job has not saved since.
std::uint64_t attempt_that_finished(cdrm::Catalog& catalog, const schemas::JobRecord& job) {
    const std::optional<cdrm::CheckpointRow> newest = catalog.newest(job.spec.name, 1, cdrm::no_limit);
    std::map<std::uint64_t, unsigned> ranks;  // by attempt
    std::map<std::uint64_t, std::int64_t> ended_unix_ms;
    for (const std::string& name : catalog.children(base::ObjectKind::output, job.spec.name)) {
        const cdrm::JobRow output = catalog.job(name);
        const schemas::CheckpointRecord head = catalog.newest(name, 1, cdrm::no_limit).value().head;
        const bool was_recovered = head.save.attempt == 0;
        if (!was_recovered || head.created_unix_ms < job.submitted_unix_ms || output.owner != job.owner) continue;
        const std::uint64_t attempt = output.object.parent_attempt;
        ++ranks[attempt];
        ended_unix_ms[attempt] = std::max(ended_unix_ms[attempt], head.created_unix_ms);
    }
    if (ranks.empty()) return 0;
    const auto [attempt, count] = *ranks.rbegin();
    const bool has_saved_since = newest && newest->head.created_unix_ms > ended_unix_ms[attempt];
    return count >= job.spec.ranks && !has_saved_since ? attempt : 0;
}

// A shipment is deleted when the last job that uses it has ended. Nodes that are merely away do not count here.
bool is_deleted(cdrm::Catalog& catalog, const std::string& shipment) {
    if (shipment.empty()) return false;
    const std::optional<cdrm::CheckpointRow> stored = catalog.newest(shipment, 1, cdrm::no_limit);
    return !stored ||
           !cdrm::assess(catalog.segments(stored->head.id), [](const base::StoreId&) { return true; }).is_restorable();
}

}  // namespace

void interrupt_restored_runs(JobTable& table) {
    for (schemas::JobRecord& job : table.active()) {
        if (job.state != schemas::JobState::running) continue;
        job.state = schemas::JobState::stopping;
        job.ending = {schemas::Cause::machine, "the manager was restored from a backup", 1};
        job.reason = job.ending.text;
        table.store(job);
    }
}

void settle_restored_runs(cdrm::Catalog& catalog, JobTable& table, Supervisor& supervisor) {
    for (schemas::JobRecord& job : table.all()) {
        const std::uint64_t finished = attempt_that_finished(catalog, job);
        if (!is_active(job.state)) {
            if (finished <= job.attempt) continue;
            // It was run again, and that run has finished.
            job.state = schemas::JobState::finished;
            job.attempt = finished;
            job.ending = {};
            job.reason.clear();
            job.first_version = catalog.job(job.spec.name).last_version + 1;
            table.store(job);
            continue;
        }
        if (finished != 0 && finished >= job.attempt) {
            supervisor.end_unseen(job.spec.name, finished, {});
        } else if (is_deleted(catalog, job.spec.files.shipment)) {
            supervisor.end_unseen(job.spec.name, job.attempt,
                                  {schemas::Cause::stopped,
                                   "it ended after the manager's backup was taken; run it again to resume it", 130});
        }
    }
}

}  // namespace ckpt::em
