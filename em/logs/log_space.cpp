#include "em/logs/log_space.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/result.h"

namespace ckpt::em {

LogSpace::LogSpace(cdrm::Catalog& catalog, LogFolder& folder, std::uint64_t limit_bytes)
    : log_bytes(*catalog.database().integer("SELECT sum(size_bytes) FROM logs")),
      input_bytes(*catalog.database().integer("SELECT sum(size_bytes) FROM inputs")),
      catalog_(catalog),
      folder_(folder),
      limit_bytes_(limit_bytes) {
    if (!catalog.file().is_writable()) return;  // it may be damaged, and then nothing is deleted on its word
    catalog.database().each("SELECT file FROM dropped_log_files", {},
                            [&](const base::SqlRow& row) { dropped_.push_back(row.count(0)); });
    for (const std::uint64_t file : dropped_) last_file_ = std::max(last_file_, file);
    for (const FileRow& row : files()) last_file_ = std::max(last_file_, row.file);
    for (const std::uint64_t file : folder_.list()) last_file_ = std::max(last_file_, file);
    delete_dropped();
}

std::vector<LogSpace::FileRow> LogSpace::files() {
    std::vector<FileRow> rows;
    catalog_.database().each(
        "SELECT file, size_bytes FROM log_files UNION ALL SELECT file, size_bytes FROM inputs WHERE file != 0", {},
        [&](const base::SqlRow& row) {
            rows.push_back({row.count(0), row.count(1)});
        });
    return rows;
}

std::uint64_t LogSpace::append(const FileRow& file, base::ByteView bytes) {
    const std::uint64_t number = file.file != 0 ? file.file : last_file_ + 1;
    const auto written = base::capture([&] { folder_.write(number, file.size_bytes, bytes); });
    const bool was_failing = std::exchange(is_failing_, !written.ok());
    if (written.ok()) {
        last_file_ = std::max(last_file_, number);
        return number;
    }
    if (!was_failing) base::log_warning("cannot keep the jobs' output or input: {}", written.error().what());
    if (file.file == 0) folder_.remove(number);
    return 0;
}

void LogSpace::drop(std::uint64_t file) {
    for (const std::uint64_t gone : std::exchange(deleted_, {}))
        catalog_.database().run("DELETE FROM dropped_log_files WHERE file = ?", {gone});
    catalog_.database().run("INSERT INTO dropped_log_files VALUES (?)", {file});
    catalog_.after_commit([this, file] {
        dropped_.push_back(file);
        delete_dropped();
    });
}

void LogSpace::delete_dropped() {
    if (keepers_ > 0) return;
    for (const std::uint64_t file : std::exchange(dropped_, {})) {
        folder_.remove(file);
        deleted_.push_back(file);
    }
}

std::shared_ptr<void> LogSpace::keep_files() {
    ++keepers_;
    return {this, [this](void*) {
                --keepers_;
                delete_dropped();
            }};
}

}  // namespace ckpt::em
