// The manager's data folder: the names in it, and opening it after an upgrade or a restore.
#pragma once

#include "cdrm/access/member_store.h"
#include "cdrm/catalog/catalog_file.h"
#include "em/logs/log_folder.h"

namespace ckpt::daemons {

namespace data_files {

constexpr const char* catalog = "catalog.db";
constexpr const char* members = "members.db";
constexpr const char* events = "events.db";
constexpr const char* logs = "logs";
// Only version 1 has these two.
constexpr const char* released_jobs = "jobs.db";
constexpr const char* released_federation = "federation.db";

// What SQLite keeps beside a database has these endings, and the database itself the first.
inline constexpr std::array sqlite_endings = {"", "-wal", "-shm"};

}  // namespace data_files

struct DataFolder {
    // Completes a restore that was cut short, and takes over what version 1 has left. The caller has locked the folder.
    explicit DataFolder(const base::Path& folder);

    base::Path path;
    cdrm::CatalogFile catalog;  // first, since on a full disk it makes room for the others
    cdrm::MemberStore members;
    em::DiskLogFolder logs;
};

}  // namespace ckpt::daemons
