#include "libckpt/files/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <bit>
#include <map>

#include "common/base/text.h"

namespace ckpt::files {
namespace {

constexpr std::uint64_t chunk_bytes = 4 * base::MiB;

std::string describe(const base::Path& place) {
    return "a working copy in " + place.native();
}

base::File open_unlinked(const base::Path& folder) {
    std::string pattern = folder / "ckpt-spool-XXXXXX";
    const int descriptor = ::mkostemp(pattern.data(), O_CLOEXEC);
    if (descriptor < 0) base::fail_errno("make", describe(folder));
    ::unlink(pattern.c_str());
    return {descriptor, describe(folder)};
}

std::uint64_t free_bytes(const base::Path& folder) {
    std::error_code error;
    const std::uint64_t available = std::filesystem::space(folder, error).available;
    return error ? 0 : available;
}

// Returns 0 at the end of the source. A copy by the kernel can share blocks, but does not work between all file
// systems.
std::size_t copy_chunk(const base::File& source, off_t from, const base::File& target, off_t to, std::size_t size) {
    const ssize_t count = ::copy_file_range(source.descriptor(), &from, target.descriptor(), &to, size, 0);
    if (count > 0) return count;
    const base::Buffer buffer(size);
    const base::ByteView bytes = buffer.span().first(source.read_at(from, buffer.span()));
    target.write_at(to, bytes);
    return bytes.size();
}

}  // namespace

// Rooms are powers of two long, so that a free one fits the next copy of about that size. What is unused is a hole.
struct Spool::State {
    base::File file;
    std::uint64_t end = 0;
    std::multimap<std::uint64_t, std::uint64_t> free_offsets{};  // by length
};

struct Spool::Room {
    Room(std::shared_ptr<State> spool, std::uint64_t size_bytes)
        : state(std::move(spool)), length(std::bit_ceil(std::max(size_bytes, 4 * base::KiB))) {
        const auto unused = state->free_offsets.extract(length);
        offset = unused ? unused.mapped() : std::exchange(state->end, state->end + length);
    }
    Room(const Room&) = delete;
    Room& operator=(const Room&) = delete;
    ~Room() {
        if (::fallocate(state->file.descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, length) == 0)
            state->free_offsets.emplace(length, offset);
    }

    std::shared_ptr<State> state;
    std::uint64_t length;
    std::uint64_t offset = 0;
};

// The program must still have room to write its file again.
std::shared_ptr<Spool::State> Spool::place_for(std::uint64_t size_bytes) {
    const std::string chosen = base::environment_value("TMPDIR");
    const base::Path temporary = chosen.empty() ? "/var/tmp" : chosen;
    if (const std::uint64_t room = free_bytes(folder_); room > 3 * size_bytes || room >= free_bytes(temporary)) {
        const int unnamed = beside_ ? -1 : ::open(folder_.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
        if (unnamed >= 0) beside_ = std::make_shared<State>(State{base::File(unnamed, describe(folder_))});
        if (beside_) return beside_;
    }
    if (!elsewhere_) elsewhere_ = std::make_shared<State>(State{open_unlinked(temporary)});
    return elsewhere_;
}

store::Source Spool::keep(const base::File& file, std::uint64_t size_bytes, const Progress& progress) {
    const auto room = std::make_shared<Room>(place_for(size_bytes), size_bytes);
    const base::File& target = room->state->file;
    const std::uint64_t end = room->offset + size_bytes;
    if (target.size() < end) target.resize(end);
    for (std::uint64_t at = file.next_data(0); at < size_bytes; at = std::max(at, file.next_data(at))) {
        const std::size_t count =
            copy_chunk(file, at, target, room->offset + at, std::min(chunk_bytes, size_bytes - at));
        if (count == 0) break;  // it has shrunk, which the caller sees
        at += count;
        progress(count);
    }
    return [room, read = store::source_of(target, room->offset, end)](base::ByteSpan block) { return read(block); };
}

}  // namespace ckpt::files
