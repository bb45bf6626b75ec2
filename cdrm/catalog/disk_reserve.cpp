#include "cdrm/catalog/disk_reserve.h"

#include <fcntl.h>
#include <unistd.h>

#include <sys/resource.h>
#include <sys/stat.h>
#include <algorithm>
#include <cerrno>

#include "common/base/result.h"

namespace ckpt::cdrm {
namespace {

// A file system that does not give its size, as ramfs does not, counts as endless.
std::filesystem::space_info space_around(const base::Path& file) {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(file.parent_path(), error);
    return error || space.capacity == 0 ? std::filesystem::space_info{UINT64_MAX, UINT64_MAX, UINT64_MAX} : space;
}

// Going past the process's limit on a file's size would kill it.
std::uint64_t reserve_size_for(const base::Path& file) {
    rlimit limit{};
    ::getrlimit(RLIMIT_FSIZE, &limit);
    return std::min<std::uint64_t>({8 * base::MiB, space_around(file).capacity / 8, limit.rlim_cur / 2});
}

}  // namespace

DiskReserve::DiskReserve(const base::Path& database)
    : file_(database.parent_path() / "reserve"),
      log_(database.native() + "-wal"),
      size_bytes_(reserve_size_for(file_)) {
    std::error_code missing;
    is_held_ = std::filesystem::file_size(file_, missing) == size_bytes_;
    if (!is_held_) release();
    adjust();
}

void DiskReserve::adjust() {
    const std::uint64_t free_bytes = space_around(file_).available;
    if (is_held_ && free_bytes < size_bytes_ / 8) {
        release();
    } else if (!is_held_ && free_bytes >= size_bytes_ / 2 * 3) {
        take();
    }
    if (is_held_) allocate_log();
}

// SQLite holds no lock on the log, so it loses none when this closes it. It frees the blocks when it empties the log.
void DiskReserve::allocate_log() const {
    struct stat status {};
    if (::stat(log_.c_str(), &status) != 0 || static_cast<std::uint64_t>(status.st_blocks) * 512 >= size_bytes_) return;
    base::capture([&] {
        ::fallocate(base::File::open(log_, O_WRONLY).descriptor(), FALLOC_FL_KEEP_SIZE, 0,
                    static_cast<off_t>(size_bytes_));
    });
}

// A user's disk quota does not show in the free space. So this allocates more than it keeps, which proves that the
// catalog will have room beside the reserve.
void DiskReserve::take() {
    const auto taken = base::capture([&] {
        const base::File file = base::File::open(file_, O_WRONLY | O_CREAT);
        errno = ::posix_fallocate(file.descriptor(), 0, static_cast<off_t>(size_bytes_ / 4 * 5));
        if (errno != 0) base::fail_errno("make", file_.native());
        file.resize(size_bytes_);
    });
    if (!taken.ok()) release();
    is_held_ = taken.ok() || taken.error().code() != base::Code::no_space;
}

void DiskReserve::release() {
    ::unlink(file_.c_str());
    is_held_ = false;
}

bool DiskReserve::is_nearly_spent() const {
    return !is_held_ && space_around(file_).available < size_bytes_ / 2;
}

}  // namespace ckpt::cdrm
