// Folders and bytes for a test to work with.
#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::tests {

// A new folder under the system's temporary one, deleted with its content at the end of the test.
class ScratchFolder {
public:
    ScratchFolder();
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;
    ~ScratchFolder();

    const base::Path& path() const { return path_; }
    base::Path operator/(const base::Path& name) const { return path_ / name; }

    // Makes the parent folders too. Returns the file's path.
    base::Path write(const base::Path& name, const std::string& content) const;

private:
    base::Path path_;
};

// The same for the same seed.
std::string random_bytes(std::size_t size, std::uint64_t seed = 1);

}  // namespace ckpt::tests
