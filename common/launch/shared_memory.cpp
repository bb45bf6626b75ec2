#include "common/launch/shared_memory.h"

#include <sys/stat.h>
#include <unistd.h>

#include <vector>

#include "common/base/digest.h"
#include "common/base/error.h"

namespace ckpt::launch {
namespace {

namespace fs = std::filesystem;

base::Path root() {
    return fmt::format("/dev/shm/ckpt-{}", ::geteuid());
}

// Anyone can make a name in /dev/shm, so the folder is trusted only if it is this user's own.
bool is_root_ours() {
    struct stat status {};
    return ::lstat(root().c_str(), &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == ::geteuid() &&
           (status.st_mode & 0077U) == 0;
}

std::vector<base::Path> children_of(const base::Path& folder) {
    std::vector<base::Path> children;
    std::error_code gone;
    for (fs::directory_iterator child(folder, gone), end; !gone && child != end; child.increment(gone))
        children.push_back(child->path());
    return children;
}

fs::file_time_type last_written(const base::Path& path) {
    std::error_code gone;
    fs::file_time_type last = fs::last_write_time(path, gone);
    for (const base::Path& child : children_of(path)) last = std::max(last, last_written(child));
    return last;
}

}  // namespace

base::Path make_shared_memory_folder(const base::Path& name) {
    if (::mkdir(root().c_str(), 0700) != 0 && errno != EEXIST) base::fail_errno("make", root().native());
    if (!is_root_ours()) base::fail(base::Code::denied, "{} is not private to this user; delete it", root().native());
    fs::create_directories(root() / name);
    ::chmod(root().c_str(), 0700);  // another node on this machine may have just deleted it
    return root() / name;
}

void free_shared_memory(const base::Path& name) {
    if (!name.empty() && is_root_ours()) base::remove_tree(root() / name);
}

void free_shared_memory_in(const base::Path& name, const std::set<std::string>& keep) {
    if (!is_root_ours()) return;
    for (const base::Path& child : children_of(root() / name)) {
        if (!keep.contains(child.filename())) base::remove_tree(child);
    }
}

void free_empty_shared_memory() {
    if (is_root_ours()) ::rmdir(root().c_str());
}

void free_stale_shared_memory() {
    if (!is_root_ours()) return;
    for (const base::Path& child : children_of(root())) {
        if (last_written(child) < fs::file_time_type::clock::now() - std::chrono::days(1)) base::remove_tree(child);
    }
}

base::Path node_memory_name(const base::Path& work_folder) {
    return "node-" + base::digest_of(base::bytes_of(fs::weakly_canonical(work_folder).native())).hex();
}

}  // namespace ckpt::launch
