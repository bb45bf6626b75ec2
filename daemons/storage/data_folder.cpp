#include "daemons/storage/data_folder.h"

#include "daemons/storage/restore.h"
#include "daemons/storage/upgrade.h"

namespace ckpt::daemons {
namespace {

const base::Path& with_restore_finished(const base::Path& folder) {
    finish_restore(folder);
    return folder;
}

}  // namespace

DataFolder::DataFolder(const base::Path& folder)
    : path(with_restore_finished(folder)),
      members(path / data_files::members),
      catalog(path / data_files::catalog, cdrm::CatalogFile::Reserve::held),
      logs(path / data_files::logs) {
    take_over_released_databases(path, catalog, logs);
}

}  // namespace ckpt::daemons
