// The file that `ckpt backup` writes and `ckpt manager --restore` reads. docs/internals/formats.md has its layout.
#pragma once

#include "common/base/os/file.h"
#include "schemas/backup.h"

namespace ckpt::daemons {

// The backup gets its name only when it is complete and durable, so a failure leaves an older one of that name whole.
class BackupWriter {
public:
    explicit BackupWriter(base::Path path);
    ~BackupWriter();

    // The last chunk completes the backup.
    void append(const schemas::BackupChunk& chunk);
    std::uint64_t size_bytes() const { return size_bytes_; }

private:
    void write(base::ByteView bytes);

    base::Path path_;
    base::Path draft_path_;
    base::File draft_;
    base::Digest digest_;  // of all chunks so far
    std::uint64_t size_bytes_ = 0;
};

class BackupReader {
public:
    // Throws Code::invalid for a file that is no backup, or is from a newer release.
    explicit BackupReader(const base::Path& path);

    // Throws Code::damaged unless this chunk and all before it are as they were written.
    schemas::BackupChunk next();

private:
    std::string read(std::uint64_t size_bytes);

    base::Path path_;
    base::File file_;
    base::Digest digest_;
};

}  // namespace ckpt::daemons
