#include "cdrm/catalog/catalog_file.h"

#include "cdrm/catalog/catalog_schema.h"
#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

using namespace std::chrono_literals;
using base::Code;
using Access = base::Database::Access;

base::Database CatalogFile::open(const base::Path& path, std::optional<DiskReserve>& reserve) {
    constexpr const char* damage_remedy =
        "stop the manager and start it with `--restore BACKUP`, or give it a new data folder with a copy of "
        "members.db and run `ckpt recover-catalog`";
    try {
        return {path, catalog_migrations(), damage_remedy};
    } catch (const base::Error& error) {
        if (error.code() != Code::no_space || !reserve || !reserve->is_held()) throw;
    }
    reserve->release();
    return {path, catalog_migrations(), damage_remedy};
}

CatalogFile::CatalogFile(const base::Path& path, Reserve reserve)
    : path_(path),
      reserve_(reserve == Reserve::held ? std::optional<DiskReserve>(path) : std::nullopt),
      database_(open(path, reserve_)) {
    if (reserve_) reserve_->adjust();  // the write-ahead log exists only now
    // Damage that no query has met yet could make a live segment look unused, so the whole file is checked first.
    if (const auto checked = base::capture([&] { database_.check(); }); !checked.ok()) {
        failure_ = checked.error();
        allow_reads_only({});
        base::log_warning("{}", fault());
    }
}

void CatalogFile::on_reload_needed(std::function<void()> handler) {
    on_reload_needed_ = std::move(handler);
    database_.on_failure([this](const base::Error& failure) { shut(failure); });
}

void CatalogFile::shut(const base::Error& failure) {
    failure_ = failure;
    if (is_trying_) return;
    base::log_warning("{}; deciding nothing until the catalog has been read again", failure.what());
    database_.restrict_to(
        Access::none, {Code::try_again, fmt::format("the manager is reading its catalog again: {}", failure.what())});
    on_reload_needed_();
}

bool CatalogFile::try_write() {
    if (failure_->code() == Code::damaged) return false;
    database_.lift_restriction();
    const auto write = [&] {
        is_trying_ = true;
        const auto written = base::capture([&] {
            database_.run("INSERT INTO marks VALUES ('trial writes', 1) ON CONFLICT DO UPDATE SET value = value + 1");
        });
        is_trying_ = false;
        return written.ok();
    };
    // A full disk can also show as a failed sync, with no cause given, so any second failure releases the reserve.
    const bool is_full = failure_->code() == Code::no_space;
    if (is_full && reserve_) reserve_->release();
    bool is_written = write();
    if (!is_written && reserve_ && reserve_->is_held()) {
        reserve_->release();
        is_written = write();
    }
    if (is_written) failure_.reset();
    return is_written;
}

void CatalogFile::reopen(base::Time now) {
    // Each reload has every node report again, so a disk that fails most writes must not cause one after another.
    const bool is_too_soon = failure_ && last_reopened_ && now - *last_reopened_ < 1s;
    last_reopened_ = now;
    if (!failure_ || (!is_too_soon && try_write())) {
        database_.lift_restriction();
        base::log_info("read the catalog again, and going on");
        return;
    }
    read_only_since_ = now;
    allow_reads_only(now);
    base::log_warning("{}", fault());
}

// Callers retry Code::try_again for half a minute at the most. If the trouble lasts, they are told what they would be
// told of a manager that is down, which ranks and `ckpt run` outlast however long it takes.
void CatalogFile::allow_reads_only(base::Time now) {
    const bool may_be_brief = failure_->code() != Code::damaged && now - read_only_since_ < 5s;
    database_.restrict_to(Access::reads_only, {may_be_brief ? Code::try_again : Code::unreachable,
                                               fmt::format("the manager stores, starts and deletes nothing for now: {}",
                                                           failure_->what())});
}

void CatalogFile::on_tick(base::Time now) {
    if (database_.access() == Access::reads_only) {
        if (!try_write()) return allow_reads_only(now);
        database_.restrict_to(Access::none, {Code::try_again, "the manager is reading its catalog again"});
        return on_reload_needed_();
    }
    if (!reserve_ || !is_writable()) return;
    reserve_->adjust();
    if (!reserve_->is_held()) database_.fold_log();
}

std::string CatalogFile::describe_full_disk() const {
    return fmt::format("the manager's disk is full, at {} on {}; free some space there, or `ckpt rm` old jobs",
                       path_.parent_path().native(), base::host_name());
}

void CatalogFile::require_room() const {
    database_.require_writable();
    if (reserve_ && reserve_->is_nearly_spent()) throw base::Error(Code::unavailable, describe_full_disk());
}

std::string CatalogFile::fault() const {
    if (failure_) return fmt::format("the manager stores, starts and deletes nothing: {}", failure_->what());
    return has_spare_room() ? "" : describe_full_disk();
}

}  // namespace ckpt::cdrm
