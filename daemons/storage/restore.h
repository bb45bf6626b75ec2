// `ckpt manager --restore`: puts a backup in the place of what the data folder holds.
#pragma once

#include "daemons/storage/backup_file.h"

namespace ckpt::daemons {

// Unpacks and checks all of the backup first, so that a bad one, or another manager's, changes nothing. What the folder
// held before is moved into `replaced-TIME/` there, never deleted, and the members that it knew still count. The caller
// has locked the folder.
//
// The nodes have gone on since the backup. So the catalog is marked to catch up from them, and the jobs that were
// running are set to restart from their newest checkpoints.
void restore_backup(const base::Path& folder, BackupReader& backup, const base::PublicKey& own_key);

// Completes a restore that a crash cut short after it had begun to replace files. Otherwise it does nothing.
void finish_restore(const base::Path& folder);

}  // namespace ckpt::daemons
