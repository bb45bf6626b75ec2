// What a rank's end means, and what follows an attempt. Decisions only.
#pragma once

#include "schemas/agent.h"
#include "schemas/job_table.h"

namespace ckpt::em {

bool is_active(schemas::JobState state);

inline bool has_launcher(const schemas::JobRecord& job) {
    return !job.spec.launcher.empty();
}

// The signal that the ranks are still to get. There is none once they have saved, since a rank that has closed its
// context since then would die of it.
inline std::string pending_signal(const schemas::JobRecord& job) {
    return job.saved_to_stop ? "" : job.signal;
}

// Says why the rank ended. The cause is Cause::none for a rank that succeeded, or that the EM stopped.
schemas::Ending explain(const schemas::RankReport& report, const std::string& node);
// Like explain(), for the end of a launcher, which passes its ranks' status on.
schemas::Ending explain_launcher(const schemas::RankReport& report, const std::string& launcher);

// Returns whichever better explains the attempt's end. A lost machine, for example, explains the crashes of its peers.
const schemas::Ending& prevailing(const schemas::Ending& first, const schemas::Ending& second);

// Sets the job waiting for its next attempt, or ends it. Call it once no rank is left.
//
// A lost machine always means a restart. A failing program gets `retries` more attempts in the whole run. Kills from
// outside are restarted until ten in a row come before any checkpoint, as they do when a rank runs out of memory.
void conclude_attempt(schemas::JobRecord& job, bool made_checkpoint);

// The last retry steps back one checkpoint, in case the newest holds the state that makes the program fail.
bool should_pass_over_newest(const schemas::JobRecord& job);

// Whether the job would end if its attempt did now.
bool is_last_attempt(schemas::JobRecord job);

}  // namespace ckpt::em
