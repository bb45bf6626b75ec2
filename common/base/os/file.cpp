#include "common/base/os/file.h"

#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::base {
namespace {

// Repeats `step(bytes done so far)` until `size` bytes are done or it returns 0.
template <typename Step>
std::size_t transfer(std::size_t size, std::string_view action, const std::string& name, Step step) {
    std::size_t done = 0;
    while (done < size) {
        const ssize_t count = TEMP_FAILURE_RETRY(step(done));
        if (count < 0 && errno == EIO && action == "read")
            fail(Code::damaged, "cannot read {}: the disk reports an error", name);
        if (count < 0) fail_errno(action, name);
        if (count == 0) break;
        done += static_cast<std::size_t>(count);
    }
    return done;
}

Path folder_of(const Path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

void make_folder(const Path& path, mode_t mode) {
    if (std::filesystem::is_directory(path)) return;
    if (!path.has_filename()) return make_folder(path.parent_path(), mode);
    make_folder(folder_of(path), 0777);
    if (::mkdir(path.c_str(), mode) != 0 && !(errno == EEXIST && std::filesystem::is_directory(path))) {
        fail_errno("make the folder", path.native());
    }
    sync_folder(folder_of(path));
}

}  // namespace

File& File::operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    other.close();
    return *this;
}

File File::open(const Path& path, int flags, mode_t mode) {
    const int descriptor = TEMP_FAILURE_RETRY(::open(path.c_str(), flags | O_CLOEXEC, mode));
    if (descriptor < 0 && errno == ENOENT) fail(Code::not_found, "cannot open {}: no such file", path.native());
    if (descriptor < 0) fail_errno("open", path.native());
    return {descriptor, path};
}

void File::close() {
    if (is_open()) ::close(std::exchange(descriptor_, -1));
}

std::size_t File::read(ByteSpan out) const {
    return transfer(out.size(), "read", name_,
                    [&](std::size_t done) { return ::read(descriptor_, out.data() + done, out.size() - done); });
}

std::size_t File::read_at(std::uint64_t offset, ByteSpan out) const {
    return transfer(out.size(), "read", name_, [&](std::size_t done) {
        return ::pread(descriptor_, out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
    });
}

void File::write(ByteView bytes) const {
    const std::size_t written = transfer(bytes.size(), "write", name_, [&](std::size_t done) {
        return ::write(descriptor_, bytes.data() + done, bytes.size() - done);
    });
    if (written != bytes.size()) fail(Code::no_space, "cannot write {}: the device takes no more", name_);
}

void File::write_at(std::uint64_t offset, ByteView bytes) const {
    const std::size_t written = transfer(bytes.size(), "write", name_, [&](std::size_t done) {
        return ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    });
    if (written != bytes.size()) fail(Code::no_space, "cannot write {}: the device takes no more", name_);
}

void File::sync() const {
    if (::fsync(descriptor_) != 0) fail_errno("sync", name_);
}

void File::start_write_back(std::uint64_t offset, std::uint64_t size) const {
    // Only whole MiB are written back early, since small requests would cost the disk more than they save.
    constexpr std::uint64_t stretch = MiB;
    const std::uint64_t start = offset / stretch * stretch;
    const std::uint64_t end = (offset + size) / stretch * stretch;
    if (end > start) {
        ::sync_file_range(descriptor_, static_cast<off_t>(start), static_cast<off_t>(end - start),
                          SYNC_FILE_RANGE_WRITE);
    }
}

std::uint64_t File::size() const {
    struct stat status {};
    if (::fstat(descriptor_, &status) != 0) fail_errno("examine", name_);
    return static_cast<std::uint64_t>(status.st_size);
}

void File::resize(std::uint64_t size) const {
    if (TEMP_FAILURE_RETRY(::ftruncate(descriptor_, static_cast<off_t>(size))) != 0) fail_errno("resize", name_);
}

std::uint64_t File::next_data(std::uint64_t offset) const {
    const off_t found = ::lseek(descriptor_, static_cast<off_t>(offset), SEEK_DATA);
    if (found >= 0) return found;
    return errno == ENXIO ? std::max(size(), offset) : offset;
}

void File::set_non_blocking() const {
    if (::fcntl(descriptor_, F_SETFL, ::fcntl(descriptor_, F_GETFL) | O_NONBLOCK) != 0) fail_errno("set up", name_);
}

void File::lock(Lock kind) const {
    if (TEMP_FAILURE_RETRY(::flock(descriptor_, kind == Lock::shared ? LOCK_SH : LOCK_EX)) != 0) {
        fail_errno("lock", name_);
    }
}

bool File::try_lock(Lock kind) const {
    if (::flock(descriptor_, (kind == Lock::shared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0) return true;
    if (errno != EWOULDBLOCK) fail_errno("lock", name_);
    return false;
}

Pipe make_pipe() {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail_errno("make a pipe");
    return {File(ends[0], "a pipe"), File(ends[1], "a pipe")};
}

std::string read_file(const Path& path) {
    const File file = File::open(path, O_RDONLY);
    std::string content;
    std::array<std::byte, 16 * KiB> chunk;
    while (const std::size_t count = file.read(chunk)) content += text_of(std::span(chunk).first(count));
    return content;
}

void replace_file(const Path& path, std::string_view content, mode_t mode) {
    const Path draft = path.native() + ".new";
    const File file = File::open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW, mode);
    file.write(bytes_of(content));
    file.sync();
    if (::rename(draft.c_str(), path.c_str()) != 0) fail_errno("replace", path.native());
    sync_folder(folder_of(path));
}

void sync_folder(const Path& path) {
    File::open(path, O_RDONLY | O_DIRECTORY).sync();
}

void sync_file_system(const Path& folder) {
    if (::syncfs(File::open(folder, O_RDONLY | O_DIRECTORY).descriptor()) != 0) fail_errno("sync", folder.native());
}

void remove_tree(const Path& path) {
    namespace fs = std::filesystem;
    std::error_code error;
    if (fs::is_directory(fs::symlink_status(path, error))) {
        fs::permissions(path, fs::perms::owner_all, fs::perm_options::add, error);
        for (fs::directory_iterator entry(path, error); !error && entry != fs::directory_iterator();
             entry.increment(error)) {
            remove_tree(entry->path());
        }
    }
    fs::remove(path, error);
}

Path user_folder(const char* variable, const char* fallback) {
    if (Path named = environment_value(variable); named.is_absolute()) return named;
    const Path home = environment_value("HOME");
    const passwd* user = home.is_absolute() ? nullptr : ::getpwuid(::getuid());
    return (user != nullptr ? user->pw_dir : Path("/") / home) / fallback;
}

void make_private_folder(const Path& path) {
    make_folder(path, 0700);
}

}  // namespace ckpt::base
