#include "client/contents/plain_folder.h"

#include <fcntl.h>

#include <algorithm>
#include <cctype>

#include "common/base/text.h"
#include "libckpt/files/restore_files.h"
#include "libckpt/store/reader.h"

namespace ckpt::contents {
namespace {

namespace fs = std::filesystem;
using base::Code;
using schemas::EntryKind;

PartDescription export_part(store::Parts& parts, unsigned rank, const base::Path& folder,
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
    if (!part.files.empty()) files::restore(parts, rank, folder / part.files, progress);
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

Exported export_version(store::Reader& checkpoint, const base::Path& folder, const progress::StartMeter& start_meter) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    Exported exported{record.version, record.ranks};
    for (unsigned rank = 0; rank < record.ranks; ++rank) exported.size_bytes += checkpoint.part(rank).size_bytes;

    const bool is_new = !fs::exists(folder);
    base::make_private_folder(folder);
    try {
        const auto meter = start_meter("exporting", exported.size_bytes);
        std::vector<PartDescription> described;
        for (unsigned rank = 0; rank < record.ranks; ++rank)
            described.push_back(
                export_part(checkpoint, rank, folder, [&](std::uint64_t bytes) { meter->advance(bytes); }));
        write_description(folder, record, described);  // last, so that a folder that has it is whole
    } catch (...) {
        for (unsigned rank = 0; rank < record.ranks; ++rank) base::remove_tree(folder / fmt::format("rank-{}", rank));
        if (std::error_code ignored; is_new) fs::remove(folder, ignored);
        throw;
    }
    return exported;
}

}  // namespace

void require_empty_folder(const base::Path& folder) {
    if (folder.empty() || (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder))))
        base::fail(Code::invalid, "--to: {} must be a new or an empty folder", base::quote(folder.native()));
}

// The number keeps names apart that differ only in characters that a file's name should not have.
std::string file_name_for(const schemas::Entry& entry, std::size_t number) {
    std::string name = entry.kind == EntryKind::region ? entry.name.substr(0, 64) : "bsp";
    std::ranges::replace_if(
        name, [](unsigned char c) { return c > 'z' || (std::isalnum(c) == 0 && c != '-'); }, '_');
    return fmt::format("{}-{}.bin", number, name);
}

Exported export_folder(store::Session& session, const std::string& job, std::uint64_t version, const base::Path& folder,
                       const progress::StartMeter& start_meter) {
    require_empty_folder(folder);
    Exported exported;
    store::read_with_fallback(session, {.job = job, .version = version}, [&](store::Reader& checkpoint) {
        exported = export_version(checkpoint, folder, start_meter);
    });
    return exported;
}

store::Committed import_folder(client::Connection& connection, const std::string& job, const base::Path& folder,
                               const std::vector<PartDescription>& parts, const progress::StartMeter& start_meter) {
    const auto add_part = [&](std::uint32_t rank, store::PartWriter& writer, const files::Progress& progress) {
        for (const PartDescription::Item& item : parts[rank].items) {
            const base::File file = base::File::open(folder / item.file, O_RDONLY);
            writer.add(item.entry, store::source_of(file));
            progress(file.size());
        }
        if (!parts[rank].files.empty())
            files::save(writer, connection.session().loop(), scan_files(folder / parts[rank].files), progress);
    };
    return checkpoints::put_parts(connection, job, parts.size(), add_part, *start_meter("storing", 0));
}

}  // namespace ckpt::contents
