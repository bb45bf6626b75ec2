#include "common/base/disk.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "common/base/error.h"

namespace ckpt::base {
namespace {

class LocalFile final : public DiskFile {
public:
    explicit LocalFile(File file) : file_(std::move(file)) {}

    void write_at(std::uint64_t offset, ByteView bytes) override {
        file_.write_at(offset, bytes);
        file_.start_write_back(offset, bytes.size());
    }
    std::size_t read_at(std::uint64_t offset, ByteSpan out) override { return file_.read_at(offset, out); }
    std::uint64_t size() override { return file_.size(); }
    void sync() override { file_.sync(); }

private:
    File file_;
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

Disk& local_disk() {
    static LocalDisk disk;
    return disk;
}

}  // namespace ckpt::base
