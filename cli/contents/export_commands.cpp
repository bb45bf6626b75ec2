// `export` and `import`.
#include <fcntl.h>

#include <algorithm>
#include <cctype>

#include "cli/checkpoints/new_version.h"
#include "cli/contents/commands.h"
#include "client/contents/description.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"

namespace ckpt::cli {
namespace {

namespace fs = std::filesystem;
using base::Code;
using schemas::EntryKind;

// The number keeps names apart that differ only in what a file's name should not have.
std::string file_name_for(const schemas::Entry& entry, std::size_t number) {
    std::string name = entry.kind == EntryKind::region ? entry.name.substr(0, 64) : "bsp";
    std::ranges::replace_if(
        name, [](unsigned char c) { return c > 'z' || (std::isalnum(c) == 0 && c != '-'); }, '_');
    return fmt::format("{}-{}.bin", number, name);
}

PartDescription export_part(store::StoredParts& parts, unsigned rank, const base::Path& folder,
                            const files::Progress& progress) {
    const base::Path own = fmt::format("rank-{}", rank);
    fs::create_directory(folder / own);
    PartDescription part;
    std::vector<const schemas::Entry*> regions;
    std::map<const schemas::Entry*, base::Path> paths;
    for (const schemas::Entry& entry : parts.manifest(rank).entries) {
        if (entry.kind != EntryKind::region && entry.kind != EntryKind::runtime) {
            part.files = own / "files";
            continue;
        }
        part.items.push_back(
            {{.kind = entry.kind, .name = entry.name, .array = entry.array}, own / file_name_for(entry, paths.size())});
        regions.push_back(&entry);
        paths[&entry] = folder / part.items.back().file;
    }
    files::write_entries(
        parts.reader(rank), regions, [&](const schemas::Entry& entry) { return paths.at(&entry); }, progress,
        [](const base::File& file, const schemas::Entry&) { file.sync(); });
    if (!part.files.empty())
        files::restore(parts.checkpoint(rank), parts.part(rank), parts.manifest(rank), folder / part.files, progress);
    base::sync_folder(folder / own);
    parts.forget_manifest(rank);
    return part;
}

std::vector<files::Item> scan_files(const base::Path& folder) {
    std::vector<files::Item> items;
    for (const auto& child : fs::directory_iterator(folder))
        files::scan_below(child.path(), child.path().filename(), items);
    return items;
}

}  // namespace

int export_checkpoint(const GlobalOptions& global, const std::string& job, std::uint64_t version,
                      const std::string& folder, const client::SettingFlags& settings) {
    if (folder.empty() || (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder)))) {
        base::fail(Code::invalid, "--to: {} must be a new or an empty folder", base::quote(folder));
    }
    client::Connection connection(global.config, settings);
    connection.throw_on_interrupt();
    store::StoredParts parts(connection.session(), {.job = job, .version = version});
    if (!parts.warning().empty()) base::log_warning("{}", parts.warning());
    const schemas::CheckpointRecord& record = parts.record();
    std::uint64_t size_bytes = 0;
    for (unsigned rank = 0; rank < record.ranks; ++rank) size_bytes += parts.part(rank).size_bytes;

    const bool is_new = !fs::exists(folder);
    base::make_private_folder(folder);
    try {
        ProgressBar bar("exporting", size_bytes);
        std::vector<PartDescription> described;
        for (unsigned rank = 0; rank < record.ranks; ++rank) {
            described.push_back(export_part(parts, rank, folder, [&](std::uint64_t bytes) { bar.advance(bytes); }));
        }
        write_description(folder, record, described);  // last, so a folder that has it is whole
    } catch (...) {
        for (unsigned rank = 0; rank < record.ranks; ++rank)
            base::remove_tree(base::Path(folder) / fmt::format("rank-{}", rank));
        if (std::error_code ignored; is_new) fs::remove(folder, ignored);
        throw;
    }
    if (global.json) {
        Json::object({{"job", job}, {"version", record.version}, {"ranks", record.ranks}, {"bytes", size_bytes}})
            .print();
    } else {
        print_line(fmt::format("Exported version {} of job {} to {}: {}, {}.", record.version, base::quote(job),
                               base::printable(folder), base::counted(record.ranks, "rank"),
                               base::format_size(size_bytes)));
    }
    return 0;
}

int import_checkpoint(const GlobalOptions& global, const std::string& job, const std::string& source,
                      const client::SettingFlags& settings) {
    const base::Path folder = source;
    const std::vector<PartDescription> parts = read_description(folder);
    NewVersion version(global, job, settings, 0);
    for (const PartDescription& part : parts) {
        version.add_part(parts.size(), [&](store::PartWriter& writer) {
            for (const PartDescription::Item& item : part.items) {
                const base::File file = base::File::open(folder / item.file, O_RDONLY);
                writer.add(item.entry, store::source_of(file));
                version.advance(file.size());
            }
            if (!part.files.empty()) version.add_files(writer, scan_files(folder / part.files));
        });
    }
    version.commit_and_report();
    return 0;
}

}  // namespace ckpt::cli
