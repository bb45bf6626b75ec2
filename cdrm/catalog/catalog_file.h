// catalog.db, the one database of a job's life, and what the manager does when it cannot be written.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "cdrm/catalog/disk_reserve.h"
#include "common/base/clock.h"
#include "common/base/os/database.h"

namespace ckpt::cdrm {

// After a failed write, what the manager has in memory may differ from what is on the disk, and a decision made from
// it could delete something that the disk still counts on. So the first failure shuts the database. Its owner then
// throws away everything that was read from it, calls reopen(), and reads it all again.
//
// If it still cannot be written by then, or is damaged, it is opened for reading only: checkpoints can be listed and
// restored, but nothing is stored, started or deleted. on_tick() keeps trying, and asks for another reload once a write
// succeeds.
class CatalogFile {
public:
    // Tests and the simulation do without the reserve, which is a file beside the database.
    enum class Reserve { none, held };

    // Applies the missing migrations. Throws if the file cannot even be opened.
    explicit CatalogFile(const base::Path& path, Reserve reserve = Reserve::none);

    base::Database& database() { return database_; }

    // The handler is called in the middle of whatever has failed, so it must put the reload off until that is over.
    // Until there is one, a failure is an error like any other, as suits a manager that is still starting.
    void on_reload_needed(std::function<void()> handler);
    void reopen(base::Time now);
    // Call it every second or so.
    void on_tick(base::Time now);

    bool is_writable() const { return database_.access() == base::Database::Access::all; }
    // Whether the disk has room to spare, beyond what the catalog needs.
    bool has_spare_room() const { return !reserve_ || reserve_->is_held(); }
    // For a request that would make the catalog grow. Throws Code::unavailable while what room is left is kept for
    // `ckpt cancel` and `ckpt rm`. On that code a rank that has finished waits with its outputs, instead of failing.
    void require_room() const;

    // Says what is wrong and what to do about it. The text is empty when all is well.
    std::string fault() const;

private:
    static base::Database open(const base::Path& path, std::optional<DiskReserve>& reserve);
    void shut(const base::Error& failure);
    bool try_write();
    void allow_reads_only(base::Time now);
    std::string describe_full_disk() const;

    base::Path path_;
    std::optional<DiskReserve> reserve_;
    base::Database database_;
    std::function<void()> on_reload_needed_ = [] {};
    std::optional<base::Error> failure_;  // the last failure, until a write succeeds again
    std::optional<base::Time> last_reopened_;
    base::Time read_only_since_{};
    bool is_trying_ = false;  // during a trial write, whose failure asks for no reload
};

}  // namespace ckpt::cdrm
