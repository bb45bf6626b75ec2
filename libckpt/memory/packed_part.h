// One rank's checkpoint as a run of bytes: a digest of the rest, the manifest's size, the manifest, and the entries.
#pragma once

#include <map>

#include "libckpt/store/part_writer.h"
#include "libckpt/store/parts.h"

namespace ckpt::memory {

// Each entry has its size set. `room_for` is called once, and gives the place to fill.
void pack(const std::vector<store::Content>& contents,
          const std::function<base::ByteSpan(std::uint64_t size_bytes)>& room_for);

// No bytes at all are intact too: they are those of a rank that only holds parity.
bool is_intact(base::ByteView packed);

// It stands for every part, and so can serve only this rank's own. The bytes must outlive it.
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
