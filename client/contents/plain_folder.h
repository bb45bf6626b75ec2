// Turns a checkpoint into a folder of plain files and back, as `export` and `import` do.
#pragma once

#include "client/checkpoints/put.h"
#include "client/contents/description.h"

namespace ckpt::contents {

struct Exported {
    std::uint64_t version = 0;
    unsigned ranks = 0;
    std::uint64_t size_bytes = 0;
};

// Throws Code::invalid unless the folder is empty or does not exist.
void require_empty_folder(const base::Path& folder);

// The name of the file for the part's `number`th region, or for its runtime state.
std::string file_name_for(const schemas::Entry& entry, std::size_t number);

// Writes every rank's part into an empty folder. Version 0 is the newest that can be read. After an error the folder is
// as it was before.
Exported export_folder(store::Session& session, const std::string& job, std::uint64_t version, const base::Path& folder,
                       const progress::StartMeter& start_meter);

// Stores the parts that read_description() has found in the folder as a new version of the job.
store::Committed import_folder(client::Connection& connection, const std::string& job, const base::Path& folder,
                               const std::vector<PartDescription>& parts, const progress::StartMeter& start_meter);

}  // namespace ckpt::contents
