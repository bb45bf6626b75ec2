#include "daemons/storage/upgrade.h"

#include "common/base/log.h"
#include "common/base/units.h"
#include "daemons/storage/data_folder.h"
#include "em/job_table.h"

#include <set>

namespace ckpt::daemons {
namespace {

using base::Database;
using base::SqlRow;

// Both had one migration. A manager that died before it left a file with no tables.
Database open_released(const base::Path& file) {
    return {file, std::array{""}, "put a copy of it back, or move it away and do without it"};
}

void copy_log(Database& released, const std::string& job, em::JobLogs& logs) {
    std::vector<schemas::OutputChunk> batch;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    const auto flush = [&] {
        if (!batch.empty()) logs.take_over(job, start, std::exchange(batch, {}));
    };
    released.each("SELECT end_offset, stream, rank, bytes FROM output WHERE job = ? ORDER BY end_offset", {job},
                  [&](const SqlRow& row) {
                      const std::uint64_t chunk_start = row.count(0) - row.blob(3).size();
                      if (chunk_start != end || end - start >= base::MiB) flush();
                      if (batch.empty()) start = chunk_start;
                      end = row.count(0);
                      batch.push_back({static_cast<schemas::Stream>(row.integer(1)),
                                       static_cast<std::uint32_t>(row.integer(2)), row.text(3)});
                  });
    flush();
}

void copy_jobs(Database& released, cdrm::Catalog& catalog, em::LogFolder& logs) {
    em::JobTable table(catalog, logs, UINT64_MAX);
    // A try that failed has left files which the catalog does not name.
    std::set<std::uint64_t> named;
    for (const em::LogSpace::FileRow& row : table.log_space().files()) named.insert(row.file);
    for (const std::uint64_t file : logs.list()) {
        if (!named.contains(file)) logs.remove(file);
    }
    released.each("SELECT name, record FROM jobs ORDER BY submitted_unix_ms, rowid", {}, [&](const SqlRow& row) {
        const std::string job = row.text(0);
        if (catalog.has_run(job)) return;  // the file was put back late, and the job has been run again meanwhile
        table.store(schemas::decode<schemas::JobRecord>(row.blob(1)));
        copy_log(released, job, table.logs());
        released.each("SELECT bytes FROM input WHERE job = ? ORDER BY start_offset", {job},
                      [&](const SqlRow& input) { table.inputs().append(job, input.text(0)); });
    });
    released.each("SELECT job, rank, attempt, chunks FROM chunks_received", {}, [&](const SqlRow& row) {
        catalog.database().run("INSERT OR IGNORE INTO chunks_received VALUES (?, ?, ?, ?)",
                               {row.text(0), row.integer(1), row.integer(2), row.integer(3)});
    });
}

void copy_federation(Database& released, Database& catalog) {
    released.each("SELECT key, record FROM peers", {}, [&](const SqlRow& row) {
        catalog.run("INSERT INTO peers VALUES (?, ?)", {row.blob(0), row.blob(1)});
    });
    released.each("SELECT key, record FROM invitations", {}, [&](const SqlRow& row) {
        catalog.run("INSERT INTO peer_invitations VALUES (?, ?)", {row.blob(0), row.blob(1)});
    });
    released.each("SELECT name, record FROM jobs", {}, [&](const SqlRow& row) {
        catalog.run("INSERT INTO home_jobs VALUES (?, ?)", {row.text(0), row.blob(1)});
    });
    released.each("SELECT * FROM deposits", {}, [&](const SqlRow& row) {
        catalog.run("INSERT INTO deposits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    {row.blob(0), row.blob(1), row.integer(2), row.blob(3), row.text(4), row.text(5), row.integer(6),
                     row.integer(7), row.blob(8)});
    });
}

void take_over(const base::Path& file, cdrm::CatalogFile& catalog_file,
               const std::function<void(Database& released, cdrm::Catalog& catalog)>& copy) {
    if (!std::filesystem::exists(file)) return;
    try {
        cdrm::Catalog catalog(catalog_file);
        catalog.upgrade_once("took over " + file.filename().native(), [&] {
            base::log_info("moving what {} holds into the catalog", file.native());
            Database released = open_released(file);
            if (released.integer("SELECT 1 FROM sqlite_master WHERE name = 'jobs'")) copy(released, catalog);
        });
    } catch (const base::Error& error) {
        base::fail(error.code(),
                   "cannot finish the upgrade: {1}. Nothing in {0} is lost, and the next start tries again",
                   file.native(), error.what());
    }
    for (const char* ending : data_files::sqlite_endings) std::filesystem::remove(file.native() + ending);
}

}  // namespace

void require_room_to_upgrade(const base::Path& folder) {
    const auto size_of = [](const base::Path& file) {
        std::error_code missing;
        const std::uint64_t size_bytes = std::filesystem::file_size(file, missing);
        return missing ? 0 : size_bytes;
    };
    // With logs/ there, an earlier start has migrated the catalog already, and the only way is onwards.
    const base::Path jobs = folder / data_files::released_jobs;
    if (!std::filesystem::exists(jobs) || std::filesystem::exists(folder / data_files::logs)) return;
    // jobs.db never shrank, so its size can be far more than what it holds.
    const std::uint64_t job_bytes = size_of(jobs) < base::MiB
                                        ? size_of(jobs)
                                        : *open_released(jobs).integer(
                                              "SELECT (page_count - freelist_count) * page_size "
                                              "FROM pragma_page_count, pragma_freelist_count, pragma_page_size");
    const std::filesystem::space_info space = std::filesystem::space(folder);
    const std::uint64_t needed_bytes = job_bytes + size_of(folder / data_files::catalog) +
                                       2 * size_of(folder / data_files::released_federation) +
                                       std::min<std::uint64_t>(10 * base::MiB, space.capacity / 6);  // the reserve
    if (space.capacity == 0 || space.available >= needed_bytes) return;
    base::fail(base::Code::no_space,
               "upgrading {} needs {} of free space there, and it has {}. Nothing has been changed: free some, or go "
               "on with the earlier release and `ckpt rm` jobs with long logs",
               folder.native(), base::format_size(needed_bytes), base::format_size(space.available));
}

void take_over_released_databases(const base::Path& folder, cdrm::CatalogFile& catalog_file, em::LogFolder& logs) {
    take_over(folder / data_files::released_jobs, catalog_file,
              [&](Database& released, cdrm::Catalog& catalog) { copy_jobs(released, catalog, logs); });
    take_over(folder / data_files::released_federation, catalog_file,
              [](Database& released, cdrm::Catalog& catalog) { copy_federation(released, catalog.database()); });
}

}  // namespace ckpt::daemons
