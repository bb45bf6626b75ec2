#include "em/job_removal.h"

namespace ckpt::em {

schemas::RemoveJob::Reply remove_job(cdrm::Cdrm& cdrm, JobTable& table, net::JobGuard& guard,
                                     const schemas::Member& member, const schemas::RemoveJob& request) {
    std::vector<std::string> jobs = {request.job};
    base::check_job_name(request.job);
    for (const schemas::JobRecord& task : table.tasks_of(request.job)) {
        if (member.role == schemas::Role::admin || task.owner == member.name) jobs.push_back(task.spec.name);
    }
    std::vector<std::string> outputs;
    for (const std::string& job : jobs) {
        guard.require(member, job, net::JobGuard::Use::manage);
        cdrm.retention.require_removable(job, request.request);
        for (const std::string& output : cdrm.catalog.children(base::ObjectKind::output, job)) {
            if (guard.may_read(member, output)) outputs.push_back(output);
        }
    }

    schemas::RemoveJob::Reply reply{.had_log = !outputs.empty()};
    cdrm.catalog.transaction([&] {
        for (const std::string& output : outputs) cdrm.retention.remove_versions(output, 0);
        for (const std::string& job : jobs) {
            reply.removed += cdrm.retention.remove_versions(job, 0);
            if (table.erase(job)) reply.had_log = true;
        }
    });
    cdrm.retention.retire(request.job);
    return reply;
}

}  // namespace ckpt::em
