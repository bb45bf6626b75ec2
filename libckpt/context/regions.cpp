#include "libckpt/context/regions.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

#include "common/base/buffer_pool.h"
#include "common/base/text.h"

namespace ckpt::context {
namespace {

using base::Code;
using schemas::Entry;
using schemas::EntryKind;

constexpr bool is_big_endian = std::endian::native == std::endian::big;

struct TypeInfo {
    const char* name;
    std::size_t size_bytes;
};

TypeInfo info_of(unsigned type) {
    constexpr std::array<TypeInfo, 11> types = {{{"CKPT_BYTES", 1},
                                                 {"CKPT_INT8", 1},
                                                 {"CKPT_UINT8", 1},
                                                 {"CKPT_INT16", 2},
                                                 {"CKPT_UINT16", 2},
                                                 {"CKPT_INT32", 4},
                                                 {"CKPT_UINT32", 4},
                                                 {"CKPT_INT64", 8},
                                                 {"CKPT_UINT64", 8},
                                                 {"CKPT_FLOAT32", 4},
                                                 {"CKPT_FLOAT64", 8}}};
    if (type >= types.size()) base::fail(Code::invalid, "{} is not a ckpt_type", static_cast<int>(type));
    return types[type];
}

std::string stored_names(const schemas::Manifest& manifest) {
    constexpr std::size_t most_named = 20;
    std::vector<std::string> names;
    for (const Entry& entry : manifest.entries) {
        if (entry.kind == EntryKind::region && names.size() < most_named) names.push_back(base::quote(entry.name));
    }
    return names.empty() ? "no regions" : base::join(names) + (names.size() == most_named ? " and more" : "");
}

void check_fit(const Entry& stored, const Region& region) {
    const std::string name = base::quote(stored.name);
    const TypeInfo type = info_of(region.type);
    if (stored.element_type != region.type) {
        base::fail(Code::mismatch, "region {} is {} in the checkpoint, but is protected as {}", name,
                   info_of(stored.element_type).name, type.name);
    }
    if (stored.size_bytes != region.bytes.size()) {
        base::fail(
            Code::mismatch, "region {} has {} in the checkpoint, but is protected with {}; see ckpt_stored_count", name,
            base::counted(stored.size_bytes / type.size_bytes, "element"), region.bytes.size() / type.size_bytes);
    }
    if (stored.big_endian != is_big_endian && type.size_bytes > 1) {
        base::fail(Code::mismatch, "region {} was saved on a machine of the other byte order", name);
    }
}

}  // namespace

void Regions::protect(const std::string& name, void* data, std::size_t count, ckpt_type type) {
    base::check_name("region", name);
    const std::size_t element_bytes = info_of(type).size_bytes;
    if (count > std::numeric_limits<std::ptrdiff_t>::max() / element_bytes || (data == nullptr && count > 0)) {
        base::fail(Code::invalid, "region {} cannot have {} elements at {}", base::quote(name), count, data);
    }
    regions_[name] = {{static_cast<std::byte*>(data), count * element_bytes}, type};
}

void Regions::unprotect(const std::string& name) {
    if (regions_.erase(name) == 0) base::fail(Code::not_found, "no region {} is protected", base::quote(name));
}

void Regions::copy_into(Snapshot& snapshot, const std::string& runtime_state) const {
    std::size_t total_bytes = runtime_state.size();
    for (const auto& [name, region] : regions_) total_bytes += region.bytes.size();
    if (total_bytes > snapshot.memory.size() || total_bytes < snapshot.memory.size() / 2) {
        snapshot.memory = {};  // first, so that the old and the new never exist together
        snapshot.memory = base::map_buffer(total_bytes + total_bytes / 8);
    }

    snapshot.items.clear();
    base::ByteSpan room = snapshot.memory.span();
    const auto add = [&](Entry entry, base::ByteView bytes) {
        std::copy(bytes.begin(), bytes.end(), room.begin());
        snapshot.items.push_back({std::move(entry), room.first(bytes.size())});
        room = room.subspan(bytes.size());
    };
    for (const auto& [name, region] : regions_) {
        add({.kind = EntryKind::region,
             .name = name,
             .element_type = static_cast<std::uint16_t>(region.type),
             .big_endian = is_big_endian},
            region.bytes);
    }
    if (!runtime_state.empty()) add({.kind = EntryKind::runtime}, base::bytes_of(runtime_state));
}

std::vector<const Entry*> Regions::match(const schemas::Manifest& manifest, bool partial) const {
    std::map<std::string_view, const Entry*> stored;
    for (const Entry& entry : manifest.entries) {
        if (entry.kind == EntryKind::region) stored[entry.name] = &entry;
    }
    std::vector<const Entry*> matched;
    for (const auto& [name, region] : regions_) {
        const auto entry = stored.extract(name);
        if (entry.empty()) {
            base::fail(Code::mismatch, "region {} is not in the checkpoint, which has {}", base::quote(name),
                       stored_names(manifest));
        }
        check_fit(*entry.mapped(), region);
        matched.push_back(entry.mapped());
    }
    if (!stored.empty() && !partial) {
        base::fail(Code::mismatch, "the checkpoint's region {} is not protected; protect it, or open with partial=true",
                   base::quote(stored.begin()->first));
    }
    return matched;
}

std::size_t stored_count(const schemas::Manifest& manifest, const std::string& name) {
    for (const Entry& entry : manifest.entries) {
        if (entry.kind == EntryKind::region && entry.name == name)
            return entry.size_bytes / info_of(entry.element_type).size_bytes;
    }
    base::fail(Code::not_found, "region {} is not in the checkpoint, which has {}", base::quote(name),
               stored_names(manifest));
}

}  // namespace ckpt::context
