// Writes a part's files and folders back out.
#pragma once

#include "libckpt/files/save_files.h"
#include "libckpt/store/parts.h"

namespace ckpt::files {

// Everything is first written and verified in a hidden folder inside `target`, and only then moved into place. So a
// failure to read leaves `target` as it was, and a file appears only whole. Files of the same names are replaced;
// others stay. No entry, whatever its name, and no link already in `target`, leads to a write outside it.
//
// Returns the number of files.
std::size_t restore(store::Parts& checkpoint, unsigned rank, const base::Path& target, const Progress& progress);

// Does the same for some of the part's entries, which may have been renamed. `on_verified` is called before any is
// moved.
void restore_entries(const store::ReadEntries& read, const std::vector<schemas::Entry>& chosen,
                     const base::Path& target, const Progress& progress, const base::Task& on_verified = nullptr);

// Whether the entry is a file, a folder or a link.
inline bool is_path(const schemas::Entry& entry) {
    return entry.kind != schemas::EntryKind::region && entry.kind != schemas::EntryKind::runtime;
}

// Gives the path the entry's mode and time.
void apply_metadata(const base::Path& path, const schemas::Entry& entry);

// Writes each entry's content to a new file, leaving holes for its zeros. `on_whole` gets each file once it is
// complete, and still open. Does not sync.
void write_entries(const store::ReadEntries& read, std::span<const schemas::Entry* const> entries,
                   const std::function<base::Path(const schemas::Entry&)>& path_of, const Progress& progress,
                   const std::function<void(const base::File&, const schemas::Entry&)>& on_whole);

// Throws Code::damaged unless the entries form a tree below the target, with each folder before its content.
void check_tree(std::span<const schemas::Entry* const> entries);

}  // namespace ckpt::files
