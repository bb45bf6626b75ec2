#include "libckpt/memory/slot.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <atomic>
#include <cstring>

#include "common/base/digest.h"
#include "common/base/result.h"
#include "common/base/units.h"
#include "libckpt/memory/packed_part.h"

namespace ckpt::memory {
namespace {

constexpr std::uint16_t format = 1;
constexpr std::uint64_t page_bytes = 4 * base::KiB;

// The header's page starts with this, in the machine's own byte order.
struct Seal {
    base::Digest digest{};
    std::uint64_t header_bytes = 0;
};

std::uint64_t in_pages(std::uint64_t size_bytes) {
    return base::divide_up(size_bytes, page_bytes) * page_bytes;
}

// A kill can come between any two stores, so the compiler must not move others past this one.
void put_seal(base::ByteSpan page, const Seal& seal) {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    std::memcpy(page.data(), &seal, sizeof seal);
    std::atomic_signal_fence(std::memory_order_seq_cst);
}

}  // namespace

Slot::Slot(const base::Path& path) : path_(path), file_(base::File::open(path, O_RDWR | O_CREAT)) {
    if (file_.size() >= page_bytes) map(file_.size());
}

Slot::~Slot() {
    if (!mapped_.empty()) ::munmap(mapped_.data(), mapped_.size());
}

void Slot::map(std::uint64_t size_bytes) {
    void* start = mapped_.empty()
                      ? ::mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file_.descriptor(), 0)
                      : ::mremap(mapped_.data(), mapped_.size(), size_bytes, MREMAP_MAYMOVE);
    if (start == MAP_FAILED) base::fail_errno("map", path_.native());
    mapped_ = {static_cast<std::byte*>(start), size_bytes};
    ::madvise(start, size_bytes, MADV_DONTDUMP);
    ::madvise(start, size_bytes, MADV_POPULATE_READ);  // far cheaper than a fault for each page
}

std::uint64_t Slot::needed_bytes() const {
    return page_bytes + in_pages(data_bytes_) + in_pages(parity_bytes_);
}

Share Slot::share() const {
    return {mapped_.subspan(page_bytes, data_bytes_),
            mapped_.subspan(page_bytes + in_pages(data_bytes_), parity_bytes_)};
}

// The room is taken now, since a store to a page that the file system then refuses would end the process.
void Slot::reshape(std::uint64_t data_bytes, std::uint64_t parity_bytes) {
    if (!mapped_.empty()) put_seal(mapped_, {});
    data_bytes_ = data_bytes;
    parity_bytes_ = parity_bytes;
    if (needed_bytes() <= mapped_.size()) return;
    // It is taken in steps, because a signal undoes the whole call, and a profiler's signals would never let a long one
    // end.
    for (std::uint64_t at = mapped_.size(), step = base::MiB; at < needed_bytes(); at += step) {
        if (TEMP_FAILURE_RETRY(::fallocate(file_.descriptor(), 0, at, std::min(step, needed_bytes() - at))) == 0)
            continue;
        const std::string reason = std::strerror(errno);
        file_.resize(mapped_.size());
        base::fail(base::Code::no_space, "cannot have {} of shared memory in /dev/shm: {}",
                   base::format_size(needed_bytes()), reason);
    }
    map(needed_bytes());
}

void Slot::trim() {
    if (needed_bytes() >= mapped_.size() / 2) return;
    map(needed_bytes());
    file_.resize(needed_bytes());
}

void Slot::seal(schemas::SlotHeader header) {
    header.format = format;
    header.parity_digest = base::digest_of(share().parity);
    const std::string encoded = encode(header);  // under a page, with the most members that a group can have
    std::memcpy(mapped_.data() + sizeof(Seal), encoded.data(), encoded.size());
    put_seal(mapped_, {base::digest_of(base::bytes_of(encoded)), encoded.size()});
    ::futimens(file_.descriptor(), nullptr);  // see free_stale_shared_memory
}

std::optional<schemas::SlotHeader> Slot::verify() {
    Seal seal;
    if (!mapped_.empty()) std::memcpy(static_cast<void*>(&seal), mapped_.data(), sizeof seal);
    if (seal.header_bytes == 0 || seal.header_bytes > page_bytes - sizeof seal) return std::nullopt;
    const base::ByteView encoded = mapped_.subspan(sizeof seal, seal.header_bytes);
    if (base::digest_of(encoded) != seal.digest) return std::nullopt;
    const auto header = schemas::decode<schemas::SlotHeader>(encoded);
    if (header.format != format) return std::nullopt;

    const unsigned member = member_of(header.group, header.rank);
    data_bytes_ = header.group.sizes_bytes.at(member);
    parity_bytes_ = Striping(header.group).parity_bytes(member);
    if (needed_bytes() > mapped_.size() || !is_intact(share().data) ||
        base::digest_of(share().parity) != header.parity_digest)
        return std::nullopt;
    return header;
}

}  // namespace ckpt::memory
