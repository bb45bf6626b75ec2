#include "client/contents/region_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "client/contents/npy.h"
#include "common/base/text.h"
#include "libckpt/regions/region_reader.h"
#include "libckpt/regions/slices.h"

namespace ckpt::contents {
namespace {

using base::Code;
using schemas::Scope;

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
        // The room is taken now, because a full disk would later show only as SIGBUS.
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

}  // namespace

// The region is restored as a program would restore it, into the file's memory.
WrittenRegion write_region_file(store::Parts& parts, const std::string& name, std::optional<unsigned> rank,
                                const std::string& file) {
    const unsigned ranks = parts.record().ranks;
    regions::RegionReader reader(parts, rank.value_or(0), ranks);
    const schemas::Array stored = reader.stored(name, Code::not_found).array;
    if (stored.scope == Scope::own && ranks > 1 && !rank) {
        base::fail(Code::invalid, "each of the {} ranks has its own region {}; choose one with --rank", ranks,
                   base::quote(name));
    }
    const bool is_whole_array = stored.scope == Scope::slice && !rank;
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
    const std::string header = file.ends_with(".npy") ? npy_header(stored.fields, shape) : "";
    const std::uint64_t size_bytes = regions::count_cells({regions::count_cells(shape), element.size_bytes});
    const MappedDraft draft(file, header.size() + size_bytes);
    header.copy(draft.data(), header.size());
    regions::RegionMap wanted = {{name, regions::Region::of_array(name, draft.data() + header.size(), element, array)}};
    if (reader.match(wanted, true)) {
        std::vector<schemas::Manifest> outlines;
        for (unsigned part = 0; part < ranks; ++part) outlines.push_back(regions::outline_of(parts.manifest(part)));
        reader.locate(wanted, outlines, true);
    }
    reader.read(wanted);
    draft.publish();
    return {shape, stored.fields, size_bytes};
}

}  // namespace ckpt::contents
