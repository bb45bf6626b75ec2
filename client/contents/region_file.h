// Writes one region of a checkpoint to a file, as `inspect --region` does.
#pragma once

#include <optional>

#include "libckpt/regions/region.h"
#include "libckpt/store/parts.h"

namespace ckpt::contents {

struct WrittenRegion {
    regions::Extents shape{};
    std::vector<schemas::Field> fields{};
    std::uint64_t size_bytes = 0;  // without any header
};

// The file gets the packed elements in this machine's byte order, after a NumPy header if its name ends in ".npy". It
// appears only when it is whole. Without a rank, the slices of all ranks are joined into the whole array.
WrittenRegion write_region_file(store::Parts& parts, const std::string& name, std::optional<unsigned> rank,
                                const std::string& file);

}  // namespace ckpt::contents
