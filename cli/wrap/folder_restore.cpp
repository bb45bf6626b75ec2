#include "cli/wrap/folder_restore.h"

#include <algorithm>

#include "cli/output/progress_bar.h"
#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/files/restore_files.h"

namespace ckpt::cli {
namespace {

using schemas::Entry;
using schemas::EntryKind;

void clear_the_way(const std::vector<Entry>& stored, const FolderScan& scan, const RunJournal& journal) {
    std::map<std::string, Entry> wanted;
    for (const Entry& entry : stored) {
        Entry& outline = wanted[entry.name] = entry;
        outline.blocks.clear();
    }
    std::vector<std::string> names;
    for (const auto& [name, seen] : scan.look([](const Stamp&) { return true; })) {
        if (seen.stamp.entry.kind == EntryKind::folder) continue;
        const auto entry = wanted.find(name);
        const bool is_in_the_way =
            entry != wanted.end() ? entry->second != seen.stamp.entry
                                  : journal.is_leftover(seen.stamp) && !seen.is_open && seen.role != FileRole::appended;
        if (is_in_the_way) names.push_back(name);
    }
    if (names.empty()) return;
    const base::Path place = journal.set_aside(names);
    base::log_warning("moved {}{} to {}, as {} not what was stored, and may be half written", base::quote(names[0]),
                      names.size() > 1 ? " and " + base::counted(names.size() - 1, "other file") : "",
                      base::printable(place.native()), names.size() > 1 ? "they are" : "it is");
}

RestoredFolder restore_from(store::OpenCheckpoint& checkpoint, const FolderScan& scan, const RunJournal& journal) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    const schemas::PartRecord& part = record.parts.at(0);
    const std::string version = base::describe_version(record.save.job, record.version);
    std::vector<Entry> entries = checkpoint.read_manifest(part).entries;
    if (record.ranks != 1 || !std::ranges::all_of(entries, files::is_path))
        base::fail(base::Code::invalid, "{} holds a program's memory, not a folder; pick another --job", version);

    ProgressBar bar("restoring", part.size_bytes);
    files::restore_entries(
        checkpoint, part, entries, scan.folder(), [&](std::uint64_t bytes) { bar.advance(bytes); },
        [&] {
            bar.erase();
            clear_the_way(entries, scan, journal);
        });
    checkpoint.warn_of_damage();
    base::log_info("restored {} to {}: {}, {}", version, base::printable(scan.folder().native()),
                   base::counted(std::ranges::count(entries, EntryKind::file, &Entry::kind), "file"),
                   base::format_size(part.size_bytes));
    RestoredFolder restored{record.version};
    for (const Entry& entry : entries) restored.names.insert(entry.name);
    return restored;
}

}  // namespace

RestoredFolder restore_folder(store::Session& session, const std::string& job, std::optional<std::uint64_t> version,
                              const FolderScan& scan, const RunJournal& journal) {
    RestoredFolder restored;
    bool exists = false;
    try {
        if (version != 0) {
            store::read_with_fallback(session, {.job = job, .version = version.value_or(0), .one_part = true},
                                      [&](store::OpenCheckpoint& checkpoint) {
                                          exists = true;
                                          restored = restore_from(checkpoint, scan, journal);
                                      });
        }
    } catch (const base::Error& error) {
        if (exists || version || error.code() != base::Code::not_found) throw;
    }
    if (!exists) clear_the_way({}, scan, journal);
    return restored;
}

}  // namespace ckpt::cli
