#include "client/doctor/disk_facts.h"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <system_error>

namespace ckpt::doctor {

DiskFacts look_at_folder(const base::Path& folder) {
    DiskFacts facts{.folder = folder, .exists = true};
    base::Path nearest = std::filesystem::absolute(folder);
    struct stat status {};
    while (::lstat(nearest.c_str(), &status) != 0 && errno == ENOENT && nearest.has_relative_path()) {
        facts.exists = false;
        nearest = nearest.parent_path();
    }
    struct statfs disk {};
    if (::stat(nearest.c_str(), &status) != 0 || ::statfs(nearest.c_str(), &disk) != 0) {
        facts.error =
            errno == ENOENT ? nearest.native() + " is a link to nothing" : std::generic_category().message(errno);
        return facts;
    }
    if (!S_ISDIR(status.st_mode)) {
        facts.error = "it is not a folder";
        return facts;
    }
    facts.type = static_cast<std::uint32_t>(disk.f_type);
    facts.is_read_only = (disk.f_flags & ST_RDONLY) != 0;
    facts.forbids_programs = (disk.f_flags & ST_NOEXEC) != 0;
    facts.free_bytes = std::uint64_t{disk.f_bavail} * disk.f_frsize;
    facts.has_free_inodes = disk.f_files == 0 || disk.f_ffree > 0;  // some file systems do not count them
    facts.mode = status.st_mode & 07777;
    facts.is_ours = status.st_uid == ::geteuid();
    facts.is_writable = ::access(nearest.c_str(), W_OK | X_OK) == 0;
    return facts;
}

std::optional<std::uint64_t> stored_bytes_in(const base::Path& data) {
    std::uint64_t bytes = 0;
    for (const char* subfolder : {"fragments", "records", "damaged"}) {
        std::error_code error;
        for (std::filesystem::directory_iterator file(data / subfolder, error), end; !error && file != end;
             file.increment(error)) {
            std::error_code gone;  // the node may be running
            const std::uint64_t size_bytes = file->file_size(gone);
            bytes += gone ? 0 : size_bytes;
        }
        if (error && error != std::errc::no_such_file_or_directory) return std::nullopt;
    }
    return bytes;
}

}  // namespace ckpt::doctor
