#include "libckpt/regions/region_reader.h"

#include "common/base/text.h"
#include "libckpt/regions/slices.h"
#include "libckpt/regions/window.h"

namespace ckpt::regions {
namespace {

using base::Code;
using schemas::Entry;
using schemas::EntryKind;
using schemas::Scope;

// Shared regions are stored in the first part alone.
std::string stored_names(store::Parts& parts, unsigned part) {
    constexpr std::size_t most_named = 20;
    std::vector<std::string> names;
    const auto add = [&](unsigned from, bool only_shared) {
        for (const Entry& entry : parts.manifest(from).entries) {
            if (entry.kind != EntryKind::region || (only_shared && entry.array.scope != Scope::shared)) continue;
            if (names.size() < most_named) names.push_back(base::quote(entry.name));
        }
    };
    add(part, false);
    if (part != 0) add(0, true);
    return names.empty() ? "no regions" : base::join(names) + (names.size() == most_named ? " and more" : "");
}

const char* describe(Scope scope) {
    return scope == Scope::own ? "each rank's own" : scope == Scope::shared ? "shared" : "a slice";
}

bool lies_in_global_shape(const schemas::Array& slice) {
    const Extents& global = slice.global_shape;
    if (slice.start.size() != global.size() || slice.shape.size() != global.size()) return false;
    for (std::size_t d = 0; d < global.size(); ++d) {
        if (slice.start[d] > global[d] || slice.shape[d] > global[d] - slice.start[d]) return false;
    }
    return true;
}

[[noreturn]] void refuse_unprotected(const std::string& name) {
    base::fail(Code::mismatch, "the checkpoint's region {} is not protected; protect it, or open with partial=true",
               base::quote(name));
}

}  // namespace

void check_fit(const std::string& name, const Region& region, const schemas::Array& stored) {
    const auto refuse = [&](const std::string& was, const std::string& is, const char* hint = "") {
        base::fail(Code::mismatch, "region {} {} in the checkpoint, but is protected {}{}", base::quote(name), was, is,
                   hint);
    };
    if (stored.scope != region.scope)
        refuse(fmt::format("is {}", describe(stored.scope)), fmt::format("as {}", describe(region.scope)));
    const Conversion same_fields(name, region.element, stored);
    if (stored.global_shape != region.global_shape) {
        refuse("is a slice of " + regions::describe(stored.global_shape),
               "as one of " + regions::describe(region.global_shape));
    }
    if (region.scope == Scope::slice && !lies_in_global_shape(stored))
        base::fail(Code::damaged, "a stored slice of region {} lies outside its array", base::quote(name));
    if (region.scope == Scope::slice || region.callbacks) return;
    if (count_cells(stored.shape) != count_cells(region.shape)) {
        refuse("has " + base::counted(count_cells(stored.shape), "element"),
               fmt::format("with {}", count_cells(region.shape)), "; see ckpt_stored_count");
    }
    if (stored.shape.size() > 1 && region.shape.size() > 1 && stored.shape != region.shape) {
        refuse("is " + regions::describe(stored.shape), "as " + regions::describe(region.shape));
    }
}

const Entry& RegionReader::stored(const std::string& name, Code if_missing) {
    const Entry* entry = parts_.region(home_part(), name);
    if (entry == nullptr) {
        entry = parts_.region(0, name);
        if (entry != nullptr && entry->array.scope != Scope::shared) entry = nullptr;
    }
    if (entry == nullptr) {
        base::fail(if_missing, "region {} is not in the checkpoint, which has {}", base::quote(name),
                   stored_names(parts_, home_part()));
    }
    if (entry->array.scope == Scope::own && is_resized()) {
        base::fail(Code::mismatch,
                   "job {} was saved by {}, and is now run by {}, but region {} is neither shared nor a slice",
                   base::quote(parts_.record().save.job), base::counted(parts_.record().ranks, "rank"), ranks_,
                   base::quote(name));
    }
    return *entry;
}

Extents RegionReader::stored_shape(const std::string& name) {
    const schemas::Array& array = stored(name, Code::not_found).array;
    return array.scope == Scope::slice ? array.global_shape : array.shape;
}

bool RegionReader::match(const RegionMap& regions, bool partial) {
    for (const auto& [name, region] : regions) {
        const schemas::Array& array = stored(name, Code::mismatch).array;
        check_fit(name, region, array);
        if (region.scope == Scope::slice && (array.start != region.start || array.shape != region.shape)) {
            unlocated_.push_back(name);
        } else {
            names_by_part_[region.scope == Scope::shared ? 0 : home_part()].push_back(name);
        }
    }
    for (const Entry& entry : parts_.manifest(home_part()).entries) {
        if (entry.kind == EntryKind::region && !partial && !regions.contains(entry.name))
            refuse_unprotected(entry.name);
    }
    return is_resized() || !unlocated_.empty();
}

void RegionReader::locate(const RegionMap& regions, std::span<const schemas::Manifest> outlines, bool partial) {
    for (const std::string& name : unlocated_) {
        for (const unsigned part : parts_covering(name, regions.at(name), outlines))
            names_by_part_[part].push_back(name);
    }
    if (!is_resized()) return;
    for (const schemas::Manifest& outline : outlines) {
        for (const Entry& entry : outline.entries) {
            if (entry.kind != EntryKind::runtime && !partial && !regions.contains(entry.name))
                refuse_unprotected(entry.name);
            if (entry.kind == EntryKind::runtime && !entry.name.empty()) {
                base::fail(Code::mismatch, "the checkpoint holds unread BSP messages, so it needs {} again",
                           base::counted(outlines.size(), "rank"));
            }
        }
    }
}

void RegionReader::read(RegionMap& regions) {
    for (auto& [name, region] : regions) {
        if (region.callbacks) resize(name, region, count_cells(stored_shape(name)));
    }
    for (const auto& [part, names] : names_by_part_) {
        read_part(part, names, regions);
        if (part != home_part()) parts_.forget_manifest(part);
    }
    for (const auto& [name, region] : regions) {
        if (region.callbacks) notify_restored(name, region);
    }
}

void RegionReader::read_part(unsigned part, const std::vector<std::string>& names, RegionMap& regions) {
    using store::Extent;
    std::map<const Entry*, Window> windows;
    std::vector<const Entry*> entries;
    for (const std::string& name : names) {
        const Entry* entry = entries.emplace_back(parts_.region(part, name));
        if (entry == nullptr) base::fail(Code::damaged, "region {} is missing from part {}", base::quote(name), part);
        check_fit(name, regions.at(name), entry->array);  // match() saw only one part's entry
        if (windows.try_emplace(entry, name, regions.at(name), entry->array).first->second.stored_bytes() !=
            entry->size_bytes) {
            base::fail(Code::damaged, "the size of region {} does not fit its shape", base::quote(name));
        }
    }
    const auto scatter = [&](const Extent& extent, base::ByteView bytes) {
        const Window& window = windows.at(extent.entry);
        if (bytes.empty()) {
            window.scatter_zeros(extent.offset, extent.block->size_bytes);
        } else {
            window.scatter(extent.offset, bytes);
        }
    };
    const auto is_needed = [&](const Extent& extent) {
        return windows.at(extent.entry).overlaps(extent.offset, extent.block->size_bytes);
    };
    parts_.reader(part)(entries, scatter, is_needed);
    parts_.warn_of_damage(part);
}

}  // namespace ckpt::regions
