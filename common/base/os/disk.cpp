#include "common/base/os/disk.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "common/base/error.h"

namespace ckpt::base {
namespace {

constexpr std::size_t direct_unit_bytes = 4 * KiB;

bool is_aligned(const std::byte* memory) {
    return reinterpret_cast<std::uintptr_t>(memory) % direct_unit_bytes == 0;
}

class LocalFile final : public DiskFile {
public:
    explicit LocalFile(File file) : file_(std::move(file)) {}

    void write_at(std::uint64_t offset, ByteView bytes) override {
        const std::size_t done = move_directly(offset, bytes.size(), [&](std::size_t size) {
            // O_DIRECT needs aligned memory, and bytes that come from the network are not aligned.
            const Buffer aligned = buffer_for_disk(size);
            std::memcpy(aligned.span().data(), bytes.data(), size);
            return ::pwrite(file_.descriptor(), aligned.span().data(), size, static_cast<off_t>(offset));
        });
        if (done == bytes.size()) return;
        file_.write_at(offset + done, bytes.subspan(done));
        file_.start_write_back(offset + done, bytes.size() - done);
    }

    std::size_t read_at(std::uint64_t offset, ByteSpan out) override {
        const std::size_t done = move_directly(offset, is_aligned(out.data()) ? out.size() : 0, [&](std::size_t size) {
            return ::pread(file_.descriptor(), out.data(), size, static_cast<off_t>(offset));
        });
        return done + file_.read_at(offset + done, out.subspan(done));
    }

    std::uint64_t size() override { return file_.size(); }
    void sync() override { file_.sync(); }

private:
    // Tries `move(size)` with O_DIRECT, and returns how many bytes it moved. The caller moves the rest through the page
    // cache. That covers a file system that refuses O_DIRECT, and any other error comes up again there and is reported.
    template <typename Move>
    std::size_t move_directly(std::uint64_t offset, std::size_t size_bytes, Move move) {
        constexpr std::size_t least_bytes = 128 * KiB;
        if (!may_be_direct_ || size_bytes < least_bytes || offset % direct_unit_bytes != 0) return 0;
        ssize_t moved = -1;
        if (::fcntl(file_.descriptor(), F_SETFL, O_DIRECT) == 0) {
            moved = move(size_bytes / direct_unit_bytes * direct_unit_bytes);
            ::fcntl(file_.descriptor(), F_SETFL, 0);
        }
        may_be_direct_ = moved >= 0;
        return std::max<ssize_t>(moved, 0);
    }

    File file_;
    bool may_be_direct_ = true;
};

class LocalDisk final : public Disk {
public:
    std::unique_ptr<DiskFile> create(const Path& path) override {
        return std::make_unique<LocalFile>(File::open(path, O_WRONLY | O_CREAT | O_TRUNC));
    }
    std::unique_ptr<DiskFile> open(const Path& path) override {
        return std::make_unique<LocalFile>(File::open(path, O_RDONLY));
    }
    void rename(const Path& from, const Path& to) override {
        if (::rename(from.c_str(), to.c_str()) != 0) fail_errno("rename", from.native());
    }
    void remove(const Path& path) override {
        if (::unlink(path.c_str()) != 0 && errno != ENOENT) fail_errno("delete", path.native());
    }
    void make_folder(const Path& path) override { make_private_folder(path); }
    void sync_folder(const Path& path) override { base::sync_folder(path); }

    std::vector<Entry> list(const Path& folder) override {
        std::vector<Entry> entries;
        for (const auto& entry : std::filesystem::directory_iterator(folder)) {
            std::error_code gone_or_no_file;
            const std::uint64_t size = entry.file_size(gone_or_no_file);
            if (!gone_or_no_file) entries.push_back({entry.path().filename(), size});
        }
        return entries;
    }
    std::uint64_t free_bytes(const Path& folder) override { return std::filesystem::space(folder).available; }
};

}  // namespace

Buffer buffer_for_disk(std::size_t size_bytes) {
    const std::shared_ptr<std::byte[]> memory(new std::byte[size_bytes + direct_unit_bytes]);
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(memory.get()) % direct_unit_bytes;
    return {{memory, memory.get() + skipped}, size_bytes};
}

Disk& local_disk() {
    static LocalDisk disk;
    return disk;
}

}  // namespace ckpt::base
