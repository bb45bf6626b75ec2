#include "libckpt/files/protected_paths.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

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

// What a manifest has of one protected path.
struct Tree {
    const Entry* top = nullptr;
    std::vector<const Entry*> below{};
};

std::map<std::string_view, Tree> trees_by_name(const schemas::Manifest& manifest) {
    std::map<std::string_view, Tree> trees;
    for (const Entry& entry : manifest.entries) {
        if (!is_path(entry)) continue;
        const std::size_t slash = entry.name.find('/');
        Tree& tree = trees[std::string_view(entry.name).substr(0, slash)];
        if (slash != std::string::npos) {
            tree.below.push_back(&entry);
        } else if (tree.top == nullptr) {
            tree.top = &entry;
        }
    }
    return trees;
}

// A spool keeps a file open, so the paths on one file system share one. A folder that cannot be written in would
// send the others' copies elsewhere too, and so is kept apart.
class Spools {
public:
    Spool& for_folder(const base::Path& folder) {
        struct stat status {};
        if (::stat(folder.c_str(), &status) != 0) base::fail_errno("examine", folder.native());
        return spools_.try_emplace({status.st_dev, ::access(folder.c_str(), W_OK) == 0}, folder).first->second;
    }

private:
    std::map<std::pair<dev_t, bool>, Spool> spools_;
};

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
    ItemSet found;
    for (const auto& [name, path] : paths_) found.add(path, name);
    Spools spools;
    auto item = found.items().begin();
    for (const auto& [name, path] : paths_) {
        Spool& spool = spools.for_folder(item->entry.kind == EntryKind::folder ? path : path.parent_path());
        do {  // the path itself, and then what is below it
            contents.push_back(item->entry.kind == EntryKind::file ? copy_file(spool, *item)
                                                                   : store::Content{item->entry, nullptr});
        } while (++item != found.items().end() && item->entry.name.find('/') != std::string::npos);
    }
}

void ProtectedPaths::match(const schemas::Manifest& manifest, bool on_other_ranks, bool partial) const {
    std::map<std::string_view, Tree> trees = trees_by_name(manifest);
    for (const auto& [name, path] : paths_) {
        if (trees[name].top == nullptr)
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
    const std::map<std::string_view, Tree> trees = trees_by_name(manifest);
    for (const auto& [name, given] : paths_) {
        const base::Path path = fs::weakly_canonical(given);
        const Tree& tree = trees.at(name);
        Entry top = *tree.top;
        if (top.kind != EntryKind::folder) {
            top.name = path.filename();
            restore_entries(read, {top}, path.parent_path(), no_progress);
            continue;
        }
        std::vector<Entry> below;
        below.reserve(tree.below.size());
        for (const Entry* entry : tree.below) below.emplace_back(*entry).name.erase(0, name.size() + 1);
        const bool is_new = fs::create_directories(path);
        restore_entries(read, below, path, no_progress);
        if (is_new) apply_metadata(path, top);
    }
}

}  // namespace ckpt::files
