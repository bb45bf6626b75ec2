// The --output files of a job's ranks, on their way back.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/base/job_names.h"
#include "libckpt/store/session.h"
#include "schemas/jobs.h"

namespace ckpt::shipping {

// Runs on a node. Stores what matches the patterns in the current folder, if anything does.
void store_outputs(store::Session& session, const base::OutputName& name, const std::vector<std::string>& patterns);

// Every output that is stored, by job, and in each by attempt and rank.
std::map<std::string, std::vector<base::OutputName>> list_outputs(store::Session& session);

struct FetchedOutputs {
    std::size_t files = 0;
    std::uint64_t size_bytes = 0;
};

// Merges the files of a job's ranks into one folder, one rank after the other, from the lowest.
class OutputMerger {
public:
    // Returns the entries to restore. Where ranks made different files of one name, the lowest rank's keeps the name
    // and the others' end in ".rank-N". A file that an earlier rank has made too is left out.
    std::vector<schemas::Entry> add(unsigned rank, std::vector<schemas::Entry> entries);
    // Whether any rank has made a file that matches the --output pattern.
    bool has_match(const std::string& pattern) const;

private:
    std::map<std::string, base::Digest> contents_;  // by name, of the first rank that made it
};

// Restores the outputs of one attempt into the folder. Warns of each pattern that no rank made a file for.
FetchedOutputs fetch_outputs(store::Session& session, const std::vector<base::OutputName>& names, std::uint64_t attempt,
                             const std::vector<std::string>& patterns, const base::Path& folder);

// Where the outputs of a sweep's task go, below the current folder.
base::Path task_folder(const schemas::JobSummary& task);

// Restores the outputs of a job that has finished, or of a sweep's finished tasks. Returns nothing if there are none.
std::optional<FetchedOutputs> fetch_finished_outputs(store::Session& session, const std::string& name,
                                                     const base::Path& folder);

}  // namespace ckpt::shipping
