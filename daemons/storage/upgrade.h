// Moves what version 1 kept in jobs.db and federation.db into the catalog.
#pragma once

#include "cdrm/catalog/catalog_file.h"
#include "em/logs/log_folder.h"

namespace ckpt::daemons {

// Throws Code::no_space unless the disk has room for the move. Call it before the catalog is opened: until then,
// version 1 can still start with the folder.
void require_room_to_upgrade(const base::Path& folder);

// Each database is copied in one transaction of the catalog, which also notes that it is done, and is deleted only
// afterwards. So after a crash or an error at any step, the next call takes up the work with nothing lost or doubled.
// Does nothing in a folder that has neither.
void take_over_released_databases(const base::Path& folder, cdrm::CatalogFile& catalog, em::LogFolder& logs);

}  // namespace ckpt::daemons
