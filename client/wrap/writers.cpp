#include "client/wrap/writers.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include <csignal>
#include "common/base/os/file_systems.h"

namespace ckpt::wrap {
namespace {

namespace fs = std::filesystem;

// A network file system refuses a lease whenever its server has granted none.
bool is_on_network(const base::File& file) {
    struct statfs info {};
    ::fstatfs(file.descriptor(), &info);
    return base::network_file_system(info.f_type) != nullptr;
}

std::set<std::pair<dev_t, ino_t>> find_written_files() {
    std::set<std::pair<dev_t, ino_t>> written;
    std::error_code error;
    for (fs::directory_iterator process("/proc", error), end; !error && process != end; process.increment(error)) {
        if (std::isdigit(process->path().filename().c_str()[0]) == 0) continue;
        std::error_code gone;
        for (fs::directory_iterator link(process->path() / "fd", gone); !gone && link != end; link.increment(gone)) {
            // The link's own mode is the descriptor's. The file's server is not asked, since it may be down.
            struct stat mode {};
            struct statx file {};
            if (::lstat(link->path().c_str(), &mode) == 0 && (mode.st_mode & S_IWUSR) != 0 &&
                ::statx(AT_FDCWD, link->path().c_str(), AT_STATX_DONT_SYNC, STATX_INO, &file) == 0) {
                written.emplace(makedev(file.stx_dev_major, file.stx_dev_minor), file.stx_ino);
            }
        }
    }
    return written;
}

}  // namespace

// The kernel grants a read lease only while nobody has the file open, or mapped, for writing.
bool Writers::has_open(const base::File& file) {
    ::fcntl(file.descriptor(), F_SETSIG, SIGWINCH);  // in place of SIGIO, which would end us if a writer came just now
    if (::fcntl(file.descriptor(), F_SETLEASE, F_RDLCK) == 0) {
        ::fcntl(file.descriptor(), F_SETLEASE, F_UNLCK);
        return false;
    }
    return (errno == EAGAIN && !is_on_network(file)) || has_descriptor_for(file);
}

bool Writers::has_descriptor_for(const base::File& file) {
    if (!written_) written_ = find_written_files();
    struct stat status {};
    return ::fstat(file.descriptor(), &status) == 0 && written_->contains({status.st_dev, status.st_ino});
}

}  // namespace ckpt::wrap
