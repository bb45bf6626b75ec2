#include "libckpt/files/protected_paths.h"

#include <fcntl.h>

#include <algorithm>

#include "common/base/text.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/files/spool.h"

namespace ckpt::files {
namespace {

namespace fs = std::filesystem;
using base::Code;
using schemas::Entry;
using schemas::EntryKind;

void no_progress(std::uint64_t /*bytes*/) {}

const Entry* find_top(const schemas::Manifest& manifest, const std::string& name) {
    const auto top = std::ranges::find_if(manifest.entries,
                                          [&](const Entry& entry) { return is_path(entry) && entry.name == name; });
    return top != manifest.entries.end() ? &*top : nullptr;
}

store::Content copy_file(Spool& spool, const Item& item) {
    if (item.is_stream) base::fail(Code::invalid, "{} is not a file or a folder", base::quote(item.source));
    const base::File file = base::File::open(item.source, O_RDONLY);
    const Entry entry = describe_file(file, item.entry.name);
    store::Content copy{entry, spool.keep(file, entry.size_bytes, no_progress)};
    if (describe_file(file, entry.name) != entry)
        base::fail(Code::failed, "{} changed while it was being saved", base::quote(item.source));
    return copy;
}

}  // namespace

void ProtectedPaths::protect(const std::string& name, const std::string& path) {
    base::check_name("path", name);
    if (name.find('/') != std::string::npos || name == "." || name == "..")
        base::fail(Code::invalid, "the name {} must be fit for a file: no '/', and not '.' or '..'", base::quote(name));
    if (path.empty()) base::fail(Code::invalid, "the path of {} is empty", base::quote(name));
    paths_[name] = fs::absolute(path);
}

void ProtectedPaths::take(std::vector<store::Content>& contents) const {
    for (const auto& [name, path] : paths_) {
        ItemSet found;
        found.add(path, name);
        const std::vector<Item>& items = found.items();
        Spool spool(items[0].entry.kind == EntryKind::folder ? path : path.parent_path());
        for (const Item& item : items) {
            contents.push_back(item.entry.kind == EntryKind::file ? copy_file(spool, item)
                                                                  : store::Content{item.entry, nullptr});
        }
    }
}

void ProtectedPaths::match(const schemas::Manifest& manifest, bool on_other_ranks, bool partial) const {
    for (const auto& [name, path] : paths_) {
        if (find_top(manifest, name) == nullptr)
            base::fail(Code::mismatch, "the checkpoint has no file or folder named {}", base::quote(name));
        if (on_other_ranks) {
            base::fail(Code::mismatch, "the checkpoint was saved by another number of ranks, and {} is one rank's own",
                       base::quote(name));
        }
    }
    for (const Entry& entry : manifest.entries) {
        if (partial || !is_path(entry) || entry.name.find('/') != std::string::npos || paths_.contains(entry.name))
            continue;
        base::fail(Code::mismatch,
                   "the checkpoint's {} {} is not protected; call ckpt_protect_path, or open with partial=true",
                   name_of(entry.kind), base::quote(entry.name));
    }
}

// A link is followed, as it was at the save. A folder is filled from within, since its parent may not be ours.
void ProtectedPaths::restore(const store::ReadEntries& read, const schemas::Manifest& manifest) const {
    for (const auto& [name, given] : paths_) {
        const base::Path path = fs::weakly_canonical(given);
        Entry top = *find_top(manifest, name);
        if (top.kind != EntryKind::folder) {
            top.name = path.filename();
            restore_entries(read, {top}, path.parent_path(), no_progress);
            continue;
        }
        std::vector<Entry> below;
        for (const Entry& entry : manifest.entries) {
            if (is_path(entry) && entry.name.starts_with(name + "/"))
                below.emplace_back(entry).name.erase(0, name.size() + 1);
        }
        const bool is_new = fs::create_directories(path);
        restore_entries(read, below, path, no_progress);
        if (is_new) apply_metadata(path, top);
    }
}

}  // namespace ckpt::files
