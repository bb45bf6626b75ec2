// Private copies of files, which stay as they are while the program goes on writing the originals.
#pragma once

#include <memory>

#include "libckpt/files/save_files.h"

namespace ckpt::files {

// The copies share a file that has no name, so not even kill -9 leaves any of them behind. A copy's room is freed
// with the last source that reads it. For one thread at a time.
class Spool {
public:
    // On the folder's file system, where a copy may cost nothing, if that allows it and has room to spare; else in
    // TMPDIR or /var/tmp.
    explicit Spool(base::Path folder) : folder_(std::move(folder)) {}

    // The open file's first `size_bytes`. Each copy of the source reads them from the start.
    store::Source keep(const base::File& file, std::uint64_t size_bytes, const Progress& progress);

private:
    struct Room;
    struct State;
    std::shared_ptr<State> place_for(std::uint64_t size_bytes);

    base::Path folder_;
    std::shared_ptr<State> beside_;
    std::shared_ptr<State> elsewhere_;
};

}  // namespace ckpt::files
