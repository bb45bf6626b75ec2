// The bound on the files of one part. It is for saving alone: whatever has been stored can be read.
#pragma once

#include "common/base/error.h"
#include "common/base/limits.h"

namespace ckpt::files {

// `count` is the files, folders and links found so far, so that a listing can stop early. Throws Code::invalid.
inline void check_file_count(std::size_t count) {
    if (count <= base::max_files) return;
    base::fail(base::Code::invalid,
               "a rank's part of a checkpoint has at most {} files, folders and links; store fewer, or pack the "
               "small ones into an archive",
               base::max_files);
}

}  // namespace ckpt::files
