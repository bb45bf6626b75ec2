// `inspect`.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/contents/commands.h"
#include "client/contents/npy.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/regions/region_reader.h"
#include "libckpt/regions/slices.h"
#include "libckpt/store/reader.h"

namespace ckpt::cli {
namespace {

using base::Code;
using schemas::EntryKind;
using schemas::Scope;

// One region over all the ranks that have it, or one file.
struct Listed {
    schemas::Entry first{};  // without its blocks
    std::uint64_t size_bytes = 0;
    unsigned ranks = 0;
    bool shapes_differ = false;

    const regions::Extents& shape() const {
        return first.array.scope == Scope::slice ? first.array.global_shape : first.array.shape;
    }
};

Json listed_json(const Listed& item) {
    const schemas::Entry& entry = item.first;
    if (entry.kind != EntryKind::region)
        return Json::object({{"name", entry.name}, {"kind", name_of(entry.kind)}, {"bytes", item.size_bytes}});
    return Json::object(
        {{"name", entry.name},
         {"type", regions::describe(entry.array.fields)},
         {"scope", name_of(entry.array.scope)},
         {"shape",
          item.shapes_differ ? Json(nullptr) : Json(std::vector<Json>(item.shape().begin(), item.shape().end()))},
         {"byte_order", entry.array.big_endian ? "big" : "little"},
         {"ranks", item.ranks},
         {"bytes", item.size_bytes}});
}

void list_contents(const GlobalOptions& global, store::StoredParts& parts, std::optional<unsigned> only_rank) {
    const schemas::CheckpointRecord& record = parts.record();
    std::map<std::pair<EntryKind, std::string>, Listed> by_name;
    for (unsigned rank = only_rank.value_or(0); rank <= only_rank.value_or(record.ranks - 1); ++rank) {
        for (const schemas::Entry& entry : parts.manifest(rank).entries) {
            Listed& item = by_name[{entry.kind, entry.name}];
            if (item.ranks++ == 0) item.first = {.kind = entry.kind, .name = entry.name, .array = entry.array};
            item.size_bytes += entry.size_bytes;
            item.shapes_differ =
                item.shapes_differ || (entry.array.scope == Scope::own && entry.array.shape != item.shape());
        }
        parts.forget_manifest(rank);
    }
    std::vector<Listed> regions;
    std::vector<Listed> files;
    for (const auto& [key, item] : by_name) {
        if (key.first != EntryKind::runtime) (key.first == EntryKind::region ? regions : files).push_back(item);
    }
    if (global.json) {
        return Json::object({{"job", record.save.job},
                             {"version", record.version},
                             {"ranks", record.ranks},
                             {"regions", json_array(regions, listed_json)},
                             {"files", json_array(files, listed_json)}})
            .print();
    }
    print_line(fmt::format("Version {} of job {}, saved by {}.", record.version, base::quote(record.save.job),
                           base::counted(record.ranks, "rank")));
    Table region_table({"REGION", "SCOPE", "SHAPE", "SIZE", "TYPE"});
    for (const Listed& item : regions) {
        region_table.add({item.first.name, name_of(item.first.array.scope),
                          item.shapes_differ ? "by rank" : regions::describe(item.shape()),
                          base::format_size(item.size_bytes), regions::describe(item.first.array.fields)});
    }
    Table file_table({"PATH", "KIND", "SIZE"});
    for (const Listed& item : files)
        file_table.add({item.first.name, name_of(item.first.kind), base::format_size(item.size_bytes)});
    if (!regions.empty()) region_table.print();
    if (!files.empty()) file_table.print();
}

// A file that appears only when it is whole, and is filled through memory until then.
class MappedDraft {
public:
    MappedDraft(const base::Path& path, std::uint64_t size_bytes)
        : path_(path), draft_(fmt::format("{}.partial-{}", path.native(), ::getpid())), size_bytes_(size_bytes) {
        if (const auto there = std::filesystem::symlink_status(path); exists(there) && !is_regular_file(there))
            base::fail(Code::invalid, "{} is not a plain file, and would be replaced by one",
                       base::quote(path.native()));
        file_ = base::File::open(draft_, O_RDWR | O_CREAT | O_EXCL);
        if (size_bytes_ == 0) return;
        // Now, since a full disk would later show only as SIGBUS.
        errno = ::posix_fallocate(file_.descriptor(), 0, static_cast<off_t>(size_bytes_));
        memory_ = errno == 0 ? ::mmap(nullptr, size_bytes_, PROT_READ | PROT_WRITE, MAP_SHARED, file_.descriptor(), 0)
                             : MAP_FAILED;
        if (memory_ != MAP_FAILED) return;
        const int cause = errno;
        base::remove_tree(draft_);
        errno = cause;
        base::fail_errno("make room in", path.native());
    }
    MappedDraft(const MappedDraft&) = delete;
    MappedDraft& operator=(const MappedDraft&) = delete;
    ~MappedDraft() {
        if (memory_ != nullptr) ::munmap(memory_, size_bytes_);
        base::remove_tree(draft_);
    }

    char* data() const { return static_cast<char*>(memory_); }
    void publish() const {
        file_.sync();
        std::filesystem::rename(draft_, path_);
    }

private:
    base::Path path_;
    base::Path draft_;
    std::uint64_t size_bytes_;
    base::File file_;
    void* memory_ = nullptr;
};

// The region is restored as a program would restore it, into the file's memory. A slice becomes the whole array.
void export_region(const GlobalOptions& global, store::StoredParts& parts, const InspectOptions& options) {
    const unsigned ranks = parts.record().ranks;
    const std::string& name = options.region;
    regions::RegionReader reader(parts, options.rank.value_or(0), ranks);
    const schemas::Array stored = reader.stored(name, Code::not_found).array;
    if (stored.scope == Scope::own && ranks > 1 && !options.rank) {
        base::fail(Code::invalid, "each of the {} ranks has its own region {}; choose one with --rank", ranks,
                   base::quote(name));
    }
    const bool is_whole_array = stored.scope == Scope::slice && !options.rank;
    const regions::Extents& shape = is_whole_array ? stored.global_shape : stored.shape;
    ckpt_array array{};
    array.scope = static_cast<ckpt_scope>(stored.scope);
    array.dims = static_cast<int>(std::min<std::size_t>(shape.size(), CKPT_MAX_DIMS));
    for (int d = 0; d < array.dims; ++d) {
        array.count[d] = shape[d];
        array.global[d] = stored.scope == Scope::slice ? stored.global_shape.at(d) : 0;
        array.start[d] = stored.scope == Scope::slice && !is_whole_array ? stored.start.at(d) : 0;
    }

    const regions::Element element = regions::Element::packed(stored.fields);
    const std::string header = options.file.ends_with(".npy") ? npy_header(stored.fields, shape) : "";
    const std::uint64_t size_bytes = regions::count_cells({regions::count_cells(shape), element.size_bytes});
    const MappedDraft draft(options.file, header.size() + size_bytes);
    header.copy(draft.data(), header.size());
    regions::RegionMap wanted = {{name, regions::Region::of_array(name, draft.data() + header.size(), element, array)}};
    if (reader.match(wanted, true)) {
        std::vector<schemas::Manifest> outlines;
        for (unsigned rank = 0; rank < ranks; ++rank) outlines.push_back(regions::outline_of(parts.manifest(rank)));
        reader.locate(wanted, outlines, true);
    }
    reader.read(wanted);
    draft.publish();

    if (global.json)
        return Json::object({{"region", name}, {"version", parts.record().version}, {"bytes", size_bytes}}).print();
    print_line(fmt::format("Wrote region {} of version {} to {}: {} of {}.", base::quote(name), parts.record().version,
                           base::printable(options.file), regions::describe(shape), regions::describe(stored.fields)));
}

}  // namespace

int inspect_checkpoint(const GlobalOptions& global, const InspectOptions& options,
                       const client::SettingFlags& settings) {
    if (options.region.empty() != options.file.empty()) base::fail(Code::invalid, "--region and --to go together");
    client::Connection connection(global.config, settings);
    connection.throw_on_interrupt();
    store::StoredParts parts(connection.session(),
                             {.job = options.job, .version = options.version, .rank = options.rank.value_or(0)});
    if (!parts.warning().empty()) base::log_warning("{}", parts.warning());
    if (options.rank.value_or(0) >= parts.record().ranks) {
        base::fail(Code::not_found, "there is no rank {}: the checkpoint has {}", *options.rank,
                   base::counted(parts.record().ranks, "rank"));
    }
    options.region.empty() ? list_contents(global, parts, options.rank) : export_region(global, parts, options);
    return 0;
}

}  // namespace ckpt::cli
