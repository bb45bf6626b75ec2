// What a checkpoint holds, as `inspect` lists it.
#pragma once

#include <optional>

#include "libckpt/regions/region.h"
#include "libckpt/store/parts.h"

namespace ckpt::contents {

// One region or one path, over all the ranks that have it.
struct Listed {
    schemas::Entry first{};  // as the lowest such rank has it, without its blocks
    std::uint64_t size_bytes = 0;
    unsigned ranks = 0;
    bool shapes_differ = false;

    const regions::Extents& shape() const {
        return first.array.scope == schemas::Scope::slice ? first.array.global_shape : first.array.shape;
    }
};

struct Listing {
    std::vector<Listed> regions{};  // by name
    std::vector<Listed> files{};    // files, then folders, then links, each by name
};

// Reads the manifests one at a time, so that its memory does not grow with the number of ranks.
Listing list_contents(store::Parts& parts, std::optional<unsigned> only_rank);

}  // namespace ckpt::contents
