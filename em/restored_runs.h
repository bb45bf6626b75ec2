// What has become of the runs in a backup since it was taken, as far as the nodes can tell.
#pragma once

#include "cdrm/catalog/catalog.h"
#include "em/supervisor.h"

namespace ckpt::em {

// Call it on the job table of a backup. Sets the jobs that were running to restart, since an agent that no longer has a
// rank would otherwise start it again from the checkpoint that the backup names, which is old.
void interrupt_restored_runs(JobTable& table);

// Call it when the catalog has caught up from the nodes. A job with all ranks' outputs there has finished, and is not
// computed again. One whose program and inputs are gone cannot restart, and is stopped.
void settle_restored_runs(cdrm::Catalog& catalog, JobTable& table, Supervisor& supervisor);

}  // namespace ckpt::em
