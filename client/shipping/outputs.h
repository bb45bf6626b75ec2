// The --output files of a job's ranks, on their way back.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "common/base/job_names.h"
#include "libckpt/store/session.h"

namespace ckpt::cli {

// On a node: stores what matches the patterns in the current folder, if anything does.
void store_outputs(store::Session& session, const base::OutputName& name, const std::vector<std::string>& patterns);

// Every output that is stored, by job, and in each by attempt and rank.
std::map<std::string, std::vector<base::OutputName>> list_outputs(store::Session& session);

struct FetchedOutputs {
    std::size_t files = 0;
    std::uint64_t size_bytes = 0;
};

// Restores those of one attempt into the folder. Where ranks made different files of one name, the lowest rank's
// keeps it and the others' end in ".rank-N". Warns of each pattern that no rank made a file for.
FetchedOutputs fetch_outputs(store::Session& session, const std::vector<base::OutputName>& names, std::uint64_t attempt,
                             const std::vector<std::string>& patterns, const base::Path& folder);

}  // namespace ckpt::cli
