#include "client/contents/listing.h"

#include <map>

namespace ckpt::contents {

Listing list_contents(store::Parts& parts, std::optional<unsigned> only_rank) {
    using schemas::EntryKind;
    std::map<std::pair<EntryKind, std::string>, Listed> by_name;
    for (unsigned rank = only_rank.value_or(0); rank <= only_rank.value_or(parts.record().ranks - 1); ++rank) {
        for (const schemas::Entry& entry : parts.manifest(rank).entries) {
            Listed& item = by_name[{entry.kind, entry.name}];
            if (item.ranks++ == 0) item.first = {.kind = entry.kind, .name = entry.name, .array = entry.array};
            item.size_bytes += entry.size_bytes;
            if (entry.array.scope == schemas::Scope::own && entry.array.shape != item.shape())
                item.shapes_differ = true;
        }
        parts.forget_manifest(rank);
    }
    Listing listing;
    for (const auto& [key, item] : by_name) {
        if (key.first == EntryKind::region) {
            listing.regions.push_back(item);
        } else if (key.first != EntryKind::runtime) {
            listing.files.push_back(item);
        }
    }
    return listing;
}

}  // namespace ckpt::contents
