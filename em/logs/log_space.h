// The room that logs and standard input share on the manager's disk, and the life of their files.
#pragma once

#include <memory>
#include <vector>

#include "cdrm/catalog/catalog.h"
#include "em/logs/log_folder.h"

namespace ckpt::em {

// The catalog says which files there are and how much of each counts. Bytes are written before the transaction that
// names them, and a file is deleted after the one that drops it, so a crash leaves at most bytes that nothing names.
// A file is deleted only on the catalog's word: one that it does not know may belong to another copy of the catalog.
class LogSpace {
public:
    struct FileRow {
        std::uint64_t file = 0;
        std::uint64_t size_bytes = 0;
    };

    // Deletes the files that were dropped just before a crash.
    LogSpace(cdrm::Catalog& catalog, LogFolder& folder, std::uint64_t limit_bytes);

    LogFolder& folder() { return folder_; }
    std::uint64_t limit_bytes() const { return limit_bytes_; }
    std::uint64_t used_bytes() const { return log_bytes + input_bytes; }

    // Appends to `file`, or if that is 0, to a new one, whose number it returns. Returns 0, with nothing changed, if
    // the disk has no room or fails. It belongs in the transaction that stores the new size.
    std::uint64_t append(const FileRow& file, base::ByteView bytes);
    // It belongs in the transaction that deletes the file's row.
    void drop(std::uint64_t file);

    std::vector<FileRow> files();
    // No file is deleted while the result lives, so that a backup can copy those of its moment. The result must not
    // outlive this object.
    [[nodiscard]] std::shared_ptr<void> keep_files();

    // What counts towards the limit. JobLogs and JobInputs each keep their own up to date.
    std::uint64_t log_bytes;
    std::uint64_t input_bytes;

private:
    void delete_dropped();

    cdrm::Catalog& catalog_;
    LogFolder& folder_;
    std::uint64_t limit_bytes_;
    std::uint64_t last_file_ = 0;
    unsigned keepers_ = 0;
    std::vector<std::uint64_t> dropped_;
    std::vector<std::uint64_t> deleted_;  // but still listed as dropped in the catalog
    bool is_failing_ = false;
};

}  // namespace ckpt::em
