// Puts a wrapped program's folder back as it was stored.
#pragma once

#include "client/progress/meter.h"
#include "client/wrap/folder_scan.h"
#include "client/wrap/run_journal.h"
#include "libckpt/store/session.h"

namespace ckpt::wrap {

struct RestoredFolder {
    std::uint64_t version = 0;  // 0 when there never was one
    std::set<std::string> names{};
};

// `version` is the one that the EM has picked, with 0 for none; without it, the newest that can be read is taken.
// Files that would be replaced by something else, and leftovers of a run that was killed, are set aside.
RestoredFolder restore_folder(store::Session& session, const std::string& job, std::optional<std::uint64_t> version,
                              const FolderScan& scan, const RunJournal& journal,
                              const progress::StartMeter& start_meter);

}  // namespace ckpt::wrap
