// Moves what version 1 kept in jobs.db and federation.db into the catalog.
#pragma once

#include "cdrm/catalog/catalog_file.h"
#include "em/logs/log_folder.h"

namespace ckpt::daemons {

// Each database is copied in one transaction of the catalog, which also notes that it is done, and is deleted only
// afterwards. So after a crash or an error at any step, the next call takes up the work with nothing lost or doubled.
// Does nothing in a folder that has neither.
void take_over_released_databases(const base::Path& folder, cdrm::CatalogFile& catalog, em::LogFolder& logs);

}  // namespace ckpt::daemons
