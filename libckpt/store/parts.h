// One version of a job, as a restore reads it: from the nodes' disks, or from memory.
#pragma once

#include <functional>
#include <span>

#include "schemas/stored.h"

namespace ckpt::store {

// One block of an entry.
struct Extent {
    const schemas::Entry* entry = nullptr;
    std::uint64_t offset = 0;
    const schemas::Block* block = nullptr;
};
using Filter = std::function<bool(const Extent&)>;
// Gets each block's content, already verified, in the order in which they are stored. A run of zeros has none.
using Sink = std::function<void(const Extent&, base::ByteView bytes)>;
// Reads entries of one part, which may be renamed copies. The filter may be null.
using ReadEntries = std::function<void(std::span<const schemas::Entry* const>, const Sink&, const Filter& wanted)>;

// Reads a small entry into memory.
inline std::string read_whole(const ReadEntries& read, const schemas::Entry& entry) {
    std::string content(entry.size_bytes, '\0');
    const auto keep = [&](const Extent& extent, base::ByteView bytes) {
        base::text_of(bytes).copy(content.data() + extent.offset, bytes.size());
    };
    read(std::array{&entry}, keep, nullptr);
    return content;
}

class Parts {
public:
    virtual ~Parts() = default;

    // Its list of parts may be incomplete.
    virtual const schemas::CheckpointRecord& record() const = 0;
    virtual const schemas::Manifest& manifest(unsigned rank) = 0;
    // Null when the part has no such region.
    virtual const schemas::Entry* region(unsigned rank, const std::string& name) = 0;
    // The function is valid for as long as this object exists.
    virtual ReadEntries reader(unsigned rank) = 0;

    // Logs what the reads so far had to decode around.
    virtual void warn_of_damage(unsigned /*rank*/) {}
    // Frees the part's manifest, and whatever refers to it.
    virtual void forget_manifest(unsigned /*rank*/) {}
};

}  // namespace ckpt::store
