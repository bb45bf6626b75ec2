#include "libckpt/files/restore_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "common/base/text.h"

namespace ckpt::files {
namespace {

namespace fs = std::filesystem;
using base::Code;
using schemas::Entry;
using schemas::EntryKind;
using Entries = std::span<const Entry* const>;

// Beyond this many, one sync of the file system is faster than one for each.
constexpr std::size_t most_synced_singly = 64;

// The hidden folder in which files are written. It is removed at the end, and so is the target, if that was made for it
// and has stayed empty.
class Staging {
public:
    explicit Staging(const base::Path& target) : target_(target) {
        std::error_code error;
        made_target_ = fs::create_directories(target, error);
        if (error)
            base::fail(Code::failed, "cannot make the folder {}: {}", base::quote(target.native()), error.message());
        std::string pattern = target / ".ckpt-partial-XXXXXX";
        if (::mkdtemp(pattern.data()) == nullptr) base::fail_errno("write in", target.native());
        path_ = pattern;
    }
    Staging(const Staging&) = delete;
    Staging& operator=(const Staging&) = delete;
    ~Staging() {
        std::error_code ignored;
        base::remove_tree(path_);
        if (made_target_) fs::remove(target_, ignored);
    }

    const base::Path& path() const { return path_; }

private:
    base::Path target_;
    base::Path path_;
    bool made_target_ = false;
};

std::string_view parent_of(std::string_view name) {
    const std::size_t slash = name.rfind('/');
    return slash == name.npos ? std::string_view() : name.substr(0, slash);
}

std::array<timespec, 2> times_of(const Entry& entry) {
    return {{{0, UTIME_OMIT}, {entry.modified_seconds, entry.modified_nanoseconds}}};
}

// Links come last, so that nothing is written through one even where the file system takes two names for the same.
void stage(const store::ReadEntries& read, Entries entries, const Staging& staging, const Progress& progress) {
    const auto path_of = [&](const Entry& entry) { return staging.path() / entry.name; };
    std::vector<const Entry*> files;
    for (const Entry* entry : entries) {
        if (entry->kind == EntryKind::file) files.push_back(entry);
        if (entry->kind == EntryKind::folder && ::mkdir(path_of(*entry).c_str(), 0700) != 0)
            base::fail_errno("make the folder", entry->name);
    }
    const bool sync_singly = entries.size() <= most_synced_singly;
    write_entries(read, files, path_of, progress, [&](const base::File& file, const Entry& entry) {
        if (::fchmod(file.descriptor(), entry.mode & 0777U) != 0 ||
            ::futimens(file.descriptor(), times_of(entry).data()) != 0) {
            base::fail_errno("set the mode and time of", entry.name);
        }
        if (sync_singly) file.sync();
    });
    for (const Entry* entry : entries) {
        if (entry->kind != EntryKind::symlink) continue;
        fs::create_symlink(entry->link_target, path_of(*entry));
        apply_metadata(path_of(*entry), *entry);
    }
    if (!sync_singly) base::sync_file_system(staging.path());
}

void check_obstacles(Entries entries, const base::Path& target) {
    std::unordered_set<std::string_view> present = {""};  // folders
    for (const Entry* entry : entries) {
        if (!present.contains(parent_of(entry->name))) continue;
        const fs::file_status there = fs::symlink_status(target / entry->name);
        if (fs::exists(there) && fs::is_directory(there) != (entry->kind == EntryKind::folder)) {
            base::fail(Code::failed, "{} is in the way of a {}; move it, or restore to another folder",
                       base::quote((target / entry->name).native()), name_of(entry->kind));
        }
        if (fs::is_directory(there)) present.insert(entry->name);
    }
}

// Moves a folder with all that is in it, unless there is one of that name. Another rank may be making it just now.
bool move_whole(const base::Path& from, const base::Path& to) {
    if (fs::is_directory(fs::symlink_status(to))) return false;
    if (::rename(from.c_str(), to.c_str()) == 0) return true;
    if (errno != ENOTEMPTY && errno != EEXIST) base::fail_errno("make the folder", to.native());
    return false;
}

void move_into_place(Entries entries, const Staging& staging, const base::Path& target) {
    std::unordered_set<std::string_view> merged = {""};  // folders whose content has to move piece by piece
    for (const Entry* entry : entries) {
        if (!merged.contains(parent_of(entry->name))) continue;
        const base::Path path = target / entry->name;
        if (entry->kind != EntryKind::folder) {
            fs::rename(staging.path() / entry->name, path);
        } else if (!move_whole(staging.path() / entry->name, path)) {
            fs::permissions(path, fs::perms::owner_all, fs::perm_options::add);
            merged.insert(entry->name);
        }
    }
    // Innermost first, since a folder's mode may shut us out of it.
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
        if ((*entry)->kind != EntryKind::folder) continue;
        if (entries.size() <= most_synced_singly) base::sync_folder(target / (*entry)->name);
        apply_metadata(target / (*entry)->name, **entry);
    }
    if (entries.size() <= most_synced_singly) {
        base::sync_folder(target);
    } else {
        base::sync_file_system(target);
    }
}

void restore_tree(const store::ReadEntries& read, Entries entries, const base::Path& target, const Progress& progress,
                  const base::Task& on_verified) {
    check_tree(entries);
    check_obstacles(entries, target);
    const Staging staging(target);
    stage(read, entries, staging, progress);
    if (on_verified) on_verified();
    move_into_place(entries, staging, target);
}

}  // namespace

void apply_metadata(const base::Path& path, const Entry& entry) {
    if ((entry.kind != EntryKind::symlink && ::chmod(path.c_str(), entry.mode & 0777U) != 0) ||
        ::utimensat(AT_FDCWD, path.c_str(), times_of(entry).data(), AT_SYMLINK_NOFOLLOW) != 0) {
        base::fail_errno("set the mode and time of", path.native());
    }
}

// Blocks come in the order in which they are stored, so a file may have to be opened more than once.
void write_entries(const store::ReadEntries& read, Entries entries,
                   const std::function<base::Path(const Entry&)>& path_of, const Progress& progress,
                   const std::function<void(const base::File&, const Entry&)>& on_whole) {
    constexpr int create = O_WRONLY | O_CREAT | O_EXCL;
    std::size_t files_left = entries.size();
    for (const Entry* entry : entries) {
        if (entry->size_bytes > 0) continue;
        on_whole(base::File::open(path_of(*entry), create), *entry);
        --files_left;
    }
    std::map<const Entry*, std::uint64_t> missing_bytes;  // of the files that have been begun
    const Entry* open_entry = nullptr;
    base::File file;
    const auto write = [&](const store::Extent& extent, base::ByteView bytes) {
        const Entry& entry = *extent.entry;
        if (extent.block->size_bytes == 0) return;
        const auto [missing, is_new] = missing_bytes.try_emplace(&entry, entry.size_bytes);
        if (std::exchange(open_entry, &entry) != &entry)
            file = base::File::open(path_of(entry), is_new ? create : O_WRONLY);
        if (is_new && bytes.size() < entry.size_bytes) file.resize(entry.size_bytes);
        file.write_at(extent.offset, bytes);
        file.start_write_back(extent.offset, bytes.size());
        progress(extent.block->size_bytes);
        if ((missing->second -= extent.block->size_bytes) > 0) return;
        missing_bytes.erase(missing);
        on_whole(file, entry);
        --files_left;
    };
    read(entries, write, nullptr);
    if (files_left > 0)
        base::fail(Code::damaged, "the checkpoint lacks the content of {}", base::counted(files_left, "file"));
}

void check_tree(Entries entries) {
    std::unordered_map<std::string_view, EntryKind> seen(entries.size());
    for (const Entry* entry : entries) {
        const std::string_view name = entry->name;
        const std::size_t slash = name.rfind('/');
        const std::string_view last = name.substr(slash + 1);
        const auto parent = seen.find(name.substr(0, slash));
        const bool has_parent = slash == name.npos || (parent != seen.end() && parent->second == EntryKind::folder);
        if (!has_parent || last.empty() || last == "." || last == ".." || name.find('\0') != name.npos ||
            !seen.emplace(name, entry->kind).second || (entry->kind != EntryKind::file && !entry->blocks.empty())) {
            base::fail(Code::damaged, "the checkpoint has an entry that cannot be restored safely: {}",
                       base::quote(name));
        }
    }
}

std::size_t restore(store::Parts& checkpoint, unsigned rank, const base::Path& target, const Progress& progress) {
    std::vector<const Entry*> entries;
    for (const Entry& entry : checkpoint.manifest(rank).entries) {
        if (is_path(entry)) entries.push_back(&entry);
    }
    if (entries.empty()) {
        base::fail(Code::invalid, "job {} holds a program's memory, not files; see `ckpt inspect` and `ckpt export`",
                   base::quote(checkpoint.record().save.job));
    }
    restore_tree(checkpoint.reader(rank), entries, target, progress, nullptr);
    return std::ranges::count(entries, EntryKind::file, &Entry::kind);
}

void restore_entries(const store::ReadEntries& read, const std::vector<Entry>& chosen, const base::Path& target,
                     const Progress& progress, const base::Task& on_verified) {
    std::vector<const Entry*> entries;
    entries.reserve(chosen.size());
    for (const Entry& entry : chosen) entries.push_back(&entry);
    restore_tree(read, entries, target, progress, on_verified);
}

}  // namespace ckpt::files
