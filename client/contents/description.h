// checkpoint.json, which describes the plain folder of `export` and `import`. docs/internals/formats.md has its keys.
#pragma once

#include <string>
#include <vector>

#include "common/base/os/file.h"
#include "schemas/stored.h"

namespace ckpt::contents {

// Paths are relative to the folder.
struct PartDescription {
    struct Item {
        schemas::Entry entry{};  // a region or the BSP runtime's state, without its content
        base::Path file{};
    };
    std::vector<Item> items{};
    base::Path files{};  // the folder of its files, if it has any
};

void write_description(const base::Path& folder, const schemas::CheckpointRecord& checkpoint,
                       const std::vector<PartDescription>& parts);

// Throws Code::invalid, saying what is wrong, unless the description makes sense and the files have its sizes.
std::vector<PartDescription> read_description(const base::Path& folder);

}  // namespace ckpt::contents
