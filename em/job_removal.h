// `ckpt rm`: deletes a job with all that belongs to it, in one transaction.
#pragma once

#include "cdrm/cdrm.h"
#include "common/net/auth/job_guard.h"
#include "em/job_table.h"

namespace ckpt::em {

// Removes the job's checkpoints here and in other clusters, its outputs, its run and its log, and the same for each
// task of a sweep of that name. Of the tasks and the outputs, it leaves those that are not the member's to remove.
// Throws, with nothing removed, while any of them is running or being written.
schemas::RemoveJob::Reply remove_job(cdrm::Cdrm& cdrm, JobTable& table, net::JobGuard& guard,
                                     const schemas::Member& member, const schemas::RemoveJob& request);

}  // namespace ckpt::em
