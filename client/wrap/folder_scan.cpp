#include "client/wrap/folder_scan.h"

#include <fcntl.h>
#include <unistd.h>

#include "client/wrap/writers.h"
#include "common/base/text.h"
#include "libckpt/files/save_files.h"

namespace ckpt::wrap {

namespace fs = std::filesystem;
using schemas::EntryKind;

std::int64_t to_ns(const timespec& time) {
    return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

FolderScan::FolderScan(base::Path folder, Selection selection, const std::vector<base::Path>& own)
    : folder_(std::move(folder)), selection_(std::move(selection)) {
    struct stat status {};
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
        if (::fstat(stream, &status) == 0) own_.emplace(status.st_dev, status.st_ino);
    }
    for (const base::Path& path : own) {
        if (::stat(path.c_str(), &status) == 0) own_.emplace(status.st_dev, status.st_ino);
    }
}

// The program may delete or rename anything at any moment.
void FolderScan::walk(const std::string& prefix, Sightings& found) const {
    std::error_code error;
    for (fs::directory_iterator child(folder_ / prefix, error), end; !error && child != end; child.increment(error)) {
        const std::string name = prefix + child->path().filename().native();
        struct stat status {};
        if (selection_.is_excluded(name) || ::lstat(child->path().c_str(), &status) != 0 ||
            own_.contains({status.st_dev, status.st_ino})) {
            continue;
        }
        const bool is_file = S_ISREG(status.st_mode) || S_ISLNK(status.st_mode);
        Sighting seen{{files::entry_for(name, status), status.st_ino, to_ns(status.st_ctim)}, selection_.role_of(name)};
        std::error_code gone;
        if (S_ISLNK(status.st_mode)) seen.stamp.entry.link_target = fs::read_symlink(child->path(), gone);
        if (S_ISDIR(status.st_mode) || (is_file && seen.role != FileRole::ignored && !gone)) found[name] = seen;
        const bool is_closed_to_us = seen.role == FileRole::ignored && ::access(child->path().c_str(), R_OK) != 0;
        if (S_ISDIR(status.st_mode) && !is_closed_to_us) walk(name + "/", found);
    }
    if (error && error != std::errc::no_such_file_or_directory && error != std::errc::not_a_directory) {
        base::fail(base::Code::failed, "cannot list {}: {}; leave it out with --exclude",
                   base::quote((folder_ / prefix).native()), error.message());
    }
}

Sightings FolderScan::look(const std::function<bool(const Stamp&)>& is_news) const {
    Sightings found;
    walk("", found);
    Writers writers;
    for (auto& [name, seen] : found) {
        if (seen.stamp.entry.kind != EntryKind::file || !is_news(seen.stamp)) continue;
        const base::File file(::open((folder_ / name).c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC), name);
        // A file that has changed since the walk was open in between. One that cannot be read will fail when it is
        // copied.
        seen.is_open = file.is_open() ? writers.has_open(file) || files::describe_file(file, name) != seen.stamp.entry
                                      : errno != EACCES;
    }
    return found;
}

}  // namespace ckpt::wrap
