// One version of one rank, in a file in shared memory: a header, the rank's data, and its share of the parity.
#pragma once

#include <optional>

#include "common/base/os/file.h"
#include "libckpt/memory/reduction.h"

namespace ckpt::memory {

// It counts only while it is sealed. The file stays when this goes.
class Slot {
public:
    // Makes the file if there is none.
    explicit Slot(const base::Path& path);
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot();

    // Nothing unless it is sealed, and all of it is as it was then. Otherwise share() is its content.
    std::optional<schemas::SlotHeader> verify();

    // Unseals it, and makes room. The data stays as it is. Throws Code::no_space.
    void reshape(std::uint64_t data_bytes, std::uint64_t parity_bytes);
    // Gives back room that it is far from needing.
    void trim();
    Share share() const;
    void seal(schemas::SlotHeader header);

private:
    std::uint64_t needed_bytes() const;
    void map(std::uint64_t size_bytes);

    base::Path path_;
    base::File file_;
    base::ByteSpan mapped_;
    std::uint64_t data_bytes_ = 0;
    std::uint64_t parity_bytes_ = 0;
};

}  // namespace ckpt::memory
