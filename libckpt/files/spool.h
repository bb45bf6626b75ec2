// Private copies of files, which stay as they are while the program goes on writing the originals.
#pragma once

#include <memory>

#include "libckpt/files/save_files.h"

namespace ckpt::files {

// The copies share one file that has no name, so not even kill -9 leaves any of them behind. A copy's room is freed
// with the last source that reads it. For one thread at a time.
class Spool {
public:
    // On the folder's file system if that allows it, since a copy there may cost nothing; else in TMPDIR or /var/tmp.
    explicit Spool(const base::Path& folder);

    // The open file's first `size_bytes`. Each copy of the source reads them from the start.
    store::Source keep(const base::File& file, std::uint64_t size_bytes, const Progress& progress);

private:
    struct Room;
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace ckpt::files
