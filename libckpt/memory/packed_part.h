// One rank's checkpoint as a run of bytes: a digest of the rest, the manifest's size, the manifest, and the entries.
#pragma once

#include <map>

#include "libckpt/store/part_writer.h"
#include "libckpt/store/parts.h"

namespace ckpt::memory {

// The caller must have set each entry's size. `room_for` is called once, and gives the memory to fill.
void pack(const std::vector<store::Content>& contents,
          const std::function<base::ByteSpan(std::uint64_t size_bytes)>& room_for);

// An empty run of bytes counts as intact, because that is the part of a rank that only holds parity.
bool is_intact(base::ByteView packed);

// It gives the same part for every rank, so it can serve only a restore of this rank's own. The bytes must outlive it.
class PackedPart : public store::Parts {
public:
    PackedPart(base::ByteView packed, const std::string& job, unsigned ranks);

    const schemas::CheckpointRecord& record() const override { return record_; }
    const schemas::Manifest& manifest(unsigned /*rank*/) override { return manifest_; }
    const schemas::Entry* region(unsigned rank, const std::string& name) override;
    store::ReadEntries reader(unsigned rank) override;

private:
    schemas::CheckpointRecord record_;
    schemas::Manifest manifest_;
    base::ByteView content_;
    std::map<std::string, const schemas::Entry*> regions_;
};

}  // namespace ckpt::memory
