#include "em/restored_runs.h"

#include "em/recovery.h"

namespace ckpt::em {
namespace {

struct FoundOutputs {
    std::uint64_t attempt = 0;
    unsigned ranks = 0;
};

// The outputs of the latest attempt, among those that came from the nodes and are no older than the run.
FoundOutputs found_outputs(cdrm::Catalog& catalog, const schemas::JobRecord& job) {
    FoundOutputs latest;
    for (const std::string& name : catalog.children(base::ObjectKind::output, job.spec.name)) {
        const cdrm::JobRow output = catalog.job(name);
        const schemas::CheckpointRecord head = catalog.newest(name, 1, cdrm::no_limit).value().head;
        const bool was_recovered = head.save.attempt == 0;
        if (!was_recovered || head.created_unix_ms < job.submitted_unix_ms || output.owner != job.owner) continue;
        if (output.object.parent_attempt > latest.attempt) latest = {output.object.parent_attempt};
        if (output.object.parent_attempt == latest.attempt) ++latest.ranks;
    }
    return latest;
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
        const FoundOutputs outputs = found_outputs(catalog, job);
        if (!is_active(job.state)) {
            if (outputs.attempt <= job.attempt) continue;
            // It was run again, and that run has finished.
            job.state = schemas::JobState::finished;
            job.attempt = outputs.attempt;
            job.ending = {};
            job.reason.clear();
            job.first_version = catalog.job(job.spec.name).last_version + 1;
            table.store(job);
            continue;
        }
        // A rank stores its outputs when it has succeeded, but only if it has any, and others may still be at work.
        const bool has_ended = is_deleted(catalog, job.spec.files.shipment);
        const bool has_outputs = outputs.ranks > 0 && outputs.attempt >= job.attempt;
        if (has_outputs && (has_ended || outputs.ranks >= job.spec.ranks)) {
            supervisor.end_unseen(job.spec.name, outputs.attempt, {});
        } else if (has_ended) {
            supervisor.end_unseen(
                job.spec.name, job.attempt,
                {schemas::Cause::stopped,
                 "it ended after the manager's backup was taken; if it had not finished, run it again", 130});
        }
    }
}

}  // namespace ckpt::em
