// One version of one rank, in a file in shared memory: a header, the rank's data, and its share of the parity.
#pragma once

#include <optional>

#include "common/base/os/file.h"
#include "libckpt/memory/reduction.h"

namespace ckpt::memory {

// A slot's content is valid only while the slot is sealed. The file outlives this object.
class Slot {
public:
    // Makes the file if there is none.
    explicit Slot(const base::Path& path);
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot();

    // Returns the header if the slot is sealed and has not changed since, and share() is then its content.
    std::optional<schemas::SlotHeader> verify();

    // Unseals it, and makes room. The data stays as it is. Throws Code::no_space.
    void reshape(std::uint64_t data_bytes, std::uint64_t parity_bytes);
    // Shrinks the file if it is much larger than its content.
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
