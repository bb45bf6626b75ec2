#include "libckpt/bsp/parts.h"

#include "libckpt/bsp/packing.h"

namespace ckpt::bsp {

std::string table_of(const Parts& parts) {
    std::string table;
    table.reserve((1 + parts.size()) * sizeof(std::uint64_t));
    pack_numbers(table, parts.size());
    for (const base::SharedBytes& part : parts) pack_numbers(table, part.view.size());
    return table;
}

Parts split_into_parts(const base::SharedBytes& message) {
    Unpacker rest(message.view);
    // The bound keeps a damaged count from overflowing, and is still too large to pass.
    const std::uint64_t count = std::min<std::uint64_t>(rest.number(), message.view.size());
    Unpacker sizes(rest.bytes(count * sizeof(std::uint64_t)));
    Parts parts;
    parts.reserve(count);
    while (!sizes.at_end()) parts.push_back({message.owner, rest.bytes(sizes.number())});
    return parts;
}

}  // namespace ckpt::bsp
