#include "libckpt/files/restore_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <map>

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

// Made at once, and removed at the end together with the target if that was made for it and stayed empty.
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

// Staged files are named by their position, so that no stored name is used until everything has been verified.
void stage(const store::ReadEntries& read, Entries entries, const Staging& staging, const Progress& progress) {
    std::map<const Entry*, base::Path> paths;
    for (const Entry* entry : entries) paths.emplace(entry, staging.path() / std::to_string(paths.size()));
    const bool sync_singly = entries.size() <= most_synced_singly;

    write_entries(read, paths, progress);
    for (const Entry* entry : entries) {
        if (entry->kind == EntryKind::symlink) fs::create_symlink(entry->link_target, paths[entry]);
        const base::File file =
            entry->kind == EntryKind::file ? base::File::open(paths[entry], O_WRONLY) : base::File();
        if (entry->kind != EntryKind::folder) apply_metadata(paths[entry], *entry);
        if (entry->kind == EntryKind::file && sync_singly) file.sync();
    }
    if (!sync_singly) base::sync_file_system(staging.path());
}

void check_obstacles(Entries entries, const base::Path& target) {
    for (const Entry* entry : entries) {
        const fs::file_status there = fs::symlink_status(target / entry->name);
        if (fs::exists(there) && fs::is_directory(there) != (entry->kind == EntryKind::folder)) {
            base::fail(Code::failed, "{} is in the way of a {}; move it, or restore to another folder",
                       base::quote((target / entry->name).native()), name_of(entry->kind));
        }
    }
}

void move_into_place(Entries entries, const Staging& staging, const base::Path& target) {
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const base::Path path = target / entries[i]->name;
        if (entries[i]->kind == EntryKind::folder) {
            fs::create_directory(path);
            fs::permissions(path, fs::perms::owner_all, fs::perm_options::add);
        } else {
            fs::rename(staging.path() / std::to_string(i), path);
        }
    }
    // Innermost first, since a folder's mode may shut us out of it.
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
        if ((*entry)->kind != EntryKind::folder) continue;
        if (entries.size() <= most_synced_singly) base::sync_folder(target / (*entry)->name);
        apply_metadata(target / (*entry)->name, **entry);
    }
    entries.size() <= most_synced_singly ? base::sync_folder(target) : base::sync_file_system(target);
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
    const std::array<timespec, 2> times = {{{0, UTIME_OMIT}, {entry.modified_seconds, entry.modified_nanoseconds}}};
    if ((entry.kind != EntryKind::symlink && ::chmod(path.c_str(), entry.mode & 0777U) != 0) ||
        ::utimensat(AT_FDCWD, path.c_str(), times.data(), AT_SYMLINK_NOFOLLOW) != 0) {
        base::fail_errno("set the mode and time of", path.native());
    }
}

void write_entries(const store::ReadEntries& read, const std::map<const Entry*, base::Path>& paths,
                   const Progress& progress) {
    std::vector<const Entry*> entries;
    for (const auto& [entry, path] : paths) {
        if (entry->kind == EntryKind::folder || entry->kind == EntryKind::symlink) continue;
        base::File::open(path, O_WRONLY | O_CREAT | O_EXCL).resize(entry->size_bytes);
        entries.push_back(entry);
    }
    const Entry* open_entry = nullptr;
    base::File file;
    const auto write = [&](const store::Extent& extent, base::ByteView bytes) {
        progress(extent.block->size_bytes);
        if (bytes.empty()) return;
        if (std::exchange(open_entry, extent.entry) != extent.entry)
            file = base::File::open(paths.at(extent.entry), O_WRONLY);
        file.write_at(extent.offset, bytes);
        file.start_write_back(extent.offset, bytes.size());
    };
    read(entries, write, nullptr);
}

void check_tree(Entries entries) {
    std::map<std::string_view, EntryKind> seen;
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

std::size_t restore(store::OpenCheckpoint& checkpoint, const schemas::PartRecord& part,
                    const schemas::Manifest& manifest, const base::Path& target, const Progress& progress) {
    std::vector<const Entry*> entries;
    for (const Entry& entry : manifest.entries) {
        if (is_path(entry)) entries.push_back(&entry);
    }
    if (entries.empty()) {
        base::fail(Code::invalid, "job {} holds a program's memory, not files; see `ckpt inspect` and `ckpt export`",
                   base::quote(checkpoint.record().save.job));
    }
    restore_tree(checkpoint.reader_of(part), entries, target, progress, nullptr);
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
