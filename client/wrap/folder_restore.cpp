#include "client/wrap/folder_restore.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"

namespace ckpt::wrap {
namespace {

using schemas::Entry;
using schemas::EntryKind;

Sightings look_at_all(const FolderScan& scan) {
    return scan.look([](const Stamp&) { return true; });
}

std::string name_some(const std::vector<std::string>& names) {
    return base::quote(names[0]) + (names.size() > 1 ? " and " + base::counted(names.size() - 1, "other file") : "");
}

// A file that this run does not watch is not its to replace, and nor is a log that its caller already has open.
void spare_others_files(std::vector<Entry>& entries, const FolderScan& scan) {
    const Sightings seen = look_at_all(scan);
    std::erase_if(entries, [&](const Entry& entry) {
        if (entry.kind == EntryKind::folder) return false;
        const auto sighting = seen.find(entry.name);
        if (sighting != seen.end()) return sighting->second.role == FileRole::appended && sighting->second.is_open;
        std::error_code missing;
        return std::filesystem::exists(std::filesystem::symlink_status(scan.folder() / entry.name, missing));
    });
}

void clear_the_way(const std::vector<Entry>& stored, const FolderScan& scan, const RunJournal& journal) {
    std::map<std::string, Entry> wanted;
    for (const Entry& entry : stored) (wanted[entry.name] = entry).blocks.clear();
    std::vector<std::string> programs;
    std::vector<std::string> maybe_users;
    std::vector<std::string> irreplaceable;
    for (const auto& [name, seen] : look_at_all(scan)) {
        if (seen.stamp.entry.kind == EntryKind::folder) continue;
        const bool is_leftover = journal.is_leftover(seen.stamp);
        if (const auto entry = wanted.find(name); entry != wanted.end()) {
            if (entry->second != seen.stamp.entry) (is_leftover ? programs : maybe_users).push_back(name);
        } else if (is_leftover && !seen.is_open && seen.role != FileRole::appended) {
            (journal.was_given(name)                  ? irreplaceable
             : scan.selection().names_restart_files() ? programs
                                                      : maybe_users)
                .push_back(name);
        }
    }
    if (!programs.empty()) {
        const base::Path place = journal.set_aside(programs, true);
        base::log_warning("moved {} to {}: the last run may not have finished writing", name_some(programs),
                          base::printable(place.native()));
    }
    if (!maybe_users.empty()) {
        const base::Path place = journal.set_aside(maybe_users, false);
        base::log_warning("moved {} to {}, to put the folder back as it was stored", name_some(maybe_users),
                          base::printable(place.native()));
    }
    if (!irreplaceable.empty())
        base::log_warning("the last run may not have finished writing {}, and no other copy is stored",
                          name_some(irreplaceable));
}

RestoredFolder restore_from(store::Reader& checkpoint, const FolderScan& scan, const RunJournal& journal,
                            const progress::StartMeter& start_meter) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    const schemas::PartRecord& part = checkpoint.part(0);
    const std::string version = base::describe_version(record.save.job, record.version);
    std::vector<Entry> entries = checkpoint.manifest(0).entries;
    checkpoint.forget_manifest(0);
    if (record.ranks != 1 || !std::ranges::all_of(entries, files::is_path))
        base::fail(base::Code::invalid, "{} holds a program's memory, not a folder; pick another --job", version);

    spare_others_files(entries, scan);

    const auto meter = start_meter("restoring", part.size_bytes);
    files::restore_entries(
        checkpoint.reader(0), entries, scan.folder(), [&](std::uint64_t bytes) { meter->advance(bytes); },
        [&] {
            meter->erase();
            clear_the_way(entries, scan, journal);
        });
    checkpoint.warn_of_damage(0);
    base::log_info("restored {} to {}: {}, {}", version, base::printable(scan.folder().native()),
                   base::counted(std::ranges::count(entries, EntryKind::file, &Entry::kind), "file"),
                   base::format_size(part.size_bytes));
    RestoredFolder restored{record.version};
    for (const Entry& entry : entries) restored.names.insert(entry.name);
    return restored;
}

}  // namespace

RestoredFolder restore_folder(store::Session& session, const std::string& job, std::optional<std::uint64_t> version,
                              const FolderScan& scan, const RunJournal& journal,
                              const progress::StartMeter& start_meter) {
    RestoredFolder restored;
    bool exists = false;
    try {
        if (version != 0) {
            store::read_with_fallback(session, {.job = job, .version = version.value_or(0)},
                                      [&](store::Reader& checkpoint) {
                                          exists = true;
                                          restored = restore_from(checkpoint, scan, journal, start_meter);
                                      });
        }
    } catch (const base::Error& error) {
        if (exists || version || error.code() != base::Code::not_found) throw;
    }
    if (!exists) clear_the_way({}, scan, journal);
    return restored;
}

}  // namespace ckpt::wrap
