#include "daemons/storage/data_folder.h"

#include "daemons/storage/restore.h"
#include "daemons/storage/upgrade.h"

namespace ckpt::daemons {
namespace {

const base::Path& made_ready(const base::Path& folder) {
    finish_restore(folder);
    require_room_to_upgrade(folder);
    return folder;
}

}  // namespace

DataFolder::DataFolder(const base::Path& folder)
    : path(made_ready(folder)),
      catalog(path / data_files::catalog, cdrm::CatalogFile::Reserve::held),
      members(path / data_files::members),
      logs(path / data_files::logs) {
    take_over_released_databases(path, catalog, logs);
}

}  // namespace ckpt::daemons
