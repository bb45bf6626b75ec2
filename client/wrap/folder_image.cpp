#include "client/wrap/folder_image.h"

#include <fcntl.h>

#include <thread>

#include "client/wrap/writers.h"

namespace ckpt::wrap {
namespace {

using schemas::EntryKind;

// A file that is rewritten within one step of the file system's clock keeps its time.
void outwait_clock_step(const Stamp& stamp) {
    constexpr std::chrono::milliseconds step(20);
    if (std::abs(base::unix_ms() - stamp.changed_ns / 1'000'000) < step.count()) std::this_thread::sleep_for(step);
}

// It is opened only when its turn comes, since there may be more of them than a process can have open.
store::Source appended_source(const base::Path& path, std::uint64_t size_bytes) {
    return [=, file = std::make_shared<base::File>(), read = store::Source()](base::ByteSpan block) mutable {
        if (!read) {
            *file = base::File::open(path, O_RDONLY);
            read = store::source_of(*file, 0, size_bytes);
        }
        const store::Stretch next = read(block);
        if (next.bytes.size() + next.hole_bytes < block.size()) file->close();
        return next;
    };
}

}  // namespace

std::optional<store::Content> FolderImage::copy_file(const Stamp& stamp, const files::Progress& progress) {
    const schemas::Entry& entry = stamp.entry;
    if (entry.kind != EntryKind::file) return store::Content{entry, nullptr};
    base::File file;
    try {
        file = base::File::open(scan_.folder() / entry.name, O_RDONLY | O_NONBLOCK);
    } catch (const base::Error& error) {
        if (error.code() == base::Code::not_found) return std::nullopt;
        throw;
    }
    outwait_clock_step(stamp);
    if (Writers().has_open(file) || files::describe_file(file, entry.name) != entry) return std::nullopt;
    store::Source source = spool_.keep(file, entry.size_bytes, progress);
    if (files::describe_file(file, entry.name) != entry) return std::nullopt;
    return store::Content{entry, std::move(source)};
}

std::optional<FolderImage::Copies> FolderImage::copy(const Harvest& harvest, const files::Progress& progress) {
    Copies copies{{.removed = harvest.removed, .last_write = harvest.last_write}};
    bool has_missed_one = false;
    bool has_restless_one = false;
    for (const Harvest::File& file : harvest.files) {
        std::optional<store::Content> content = copy_file(file.stamp, progress);
        if (!content && !file.is_restless) return std::nullopt;
        has_missed_one = has_missed_one || !content;
        if (!content) continue;
        has_restless_one = has_restless_one || file.is_restless;
        copies.harvest.files.push_back(file);
        copies.contents.push_back(*std::move(content));
    }
    // The rest may be no more than the inputs, which would pass for something to resume from.
    if (has_missed_one && !has_restless_one && (is_empty() || copies.contents.empty())) return std::nullopt;
    return copies;
}

void FolderImage::adopt(Copies copies) {
    for (const std::string& name : copies.harvest.removed) files_.erase(name);
    for (store::Content& content : copies.contents) {
        const std::string name = content.entry.name;
        files_[name] = std::move(content);
    }
}

std::vector<store::Content> FolderImage::contents(const Sightings& seen) {
    std::map<std::string, store::Content> all = files_;
    for (const auto& [name, sighting] : seen) {
        const schemas::Entry& entry = sighting.stamp.entry;
        if (entry.kind == EntryKind::folder) {
            folders_[name] = entry;
            if (sighting.role != FileRole::ignored) all.try_emplace(name, store::Content{entry, nullptr});
        } else if (sighting.role == FileRole::appended) {
            all[name] = {entry, entry.kind == EntryKind::file ? appended_source(scan_.folder() / name, entry.size_bytes)
                                                              : nullptr};
        }
    }
    // A folder may be gone while its files are still kept, or have taken the name of a file that is.
    for (const auto& [name, content] : all) {
        for (base::Path above = base::Path(name).parent_path(); !above.empty(); above = above.parent_path()) {
            const schemas::Entry unseen{.kind = EntryKind::folder, .name = above, .mode = 0700};
            all[above] = {folders_.try_emplace(above, unseen).first->second, nullptr};
        }
    }
    std::erase_if(folders_, [&](const auto& folder) { return !all.contains(folder.first); });

    std::vector<store::Content> ordered;
    ordered.reserve(all.size());
    for (auto& [name, content] : all) ordered.push_back(std::move(content));
    return ordered;
}

}  // namespace ckpt::wrap
