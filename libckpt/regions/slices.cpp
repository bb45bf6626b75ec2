#include "libckpt/regions/slices.h"

#include <algorithm>

#include "common/base/text.h"

namespace ckpt::regions {
namespace {

using base::Code;
using schemas::Entry;
using schemas::Scope;

std::uint64_t common_cells(const schemas::Array& a, const schemas::Array& b) {
    const std::size_t dims = a.shape.size();
    if (a.start.size() != dims || b.start.size() != dims || b.shape.size() != dims)
        base::fail(Code::damaged, "the slices of a region differ in their number of dimensions");
    std::uint64_t cells = 1;
    for (std::size_t d = 0; d < dims; ++d) {
        const std::uint64_t from = std::max(a.start[d], b.start[d]);
        const std::uint64_t to = std::min(a.start[d] + a.shape[d], b.start[d] + b.shape[d]);
        cells *= from < to ? to - from : 0;
    }
    return cells;
}

// An outline has the regions first, by name, and then the other entries.
std::pair<bool, std::string_view> place_in_outline(const Entry& entry) {
    const bool is_region = entry.kind == schemas::EntryKind::region;
    return {!is_region, is_region ? std::string_view(entry.name) : std::string_view()};
}

bool is_region_named(const Entry& entry, const std::string& name) {
    return entry.kind == schemas::EntryKind::region && entry.name == name;
}

// Searches a manifest that outline_of() has sorted.
const schemas::Array* find_sorted(const schemas::Manifest& outline, const std::string& name) {
    const auto entry =
        std::ranges::lower_bound(outline.entries, std::pair(false, std::string_view(name)), {}, place_in_outline);
    return entry != outline.entries.end() && is_region_named(*entry, name) ? &entry->array : nullptr;
}

// Ranks that agree have each region at the same index, so there is seldom a search.
const schemas::Array* find_likely_at(const schemas::Manifest& outline, const std::string& name, std::size_t index) {
    const std::vector<Entry>& entries = outline.entries;
    if (index < entries.size() && is_region_named(entries[index], name)) return &entries[index].array;
    const auto entry = std::ranges::find_if(entries, [&](const Entry& other) { return is_region_named(other, name); });
    return entry != entries.end() ? &entry->array : nullptr;
}

}  // namespace

schemas::Manifest outline_of(const schemas::Manifest& manifest) {
    schemas::Manifest outline;
    for (const Entry& entry : manifest.entries)
        outline.entries.push_back({.kind = entry.kind, .name = entry.name, .array = entry.array});
    std::ranges::stable_sort(outline.entries, {}, place_in_outline);
    return outline;
}

void check_slices(unsigned rank, std::span<const schemas::Manifest> outlines) {
    for (std::size_t index = 0; index < outlines[rank].entries.size(); ++index) {
        const Entry& entry = outlines[rank].entries[index];
        const schemas::Array& mine = entry.array;
        if (mine.scope == Scope::own) continue;
        for (unsigned other = 0; other < outlines.size(); ++other) {
            const schemas::Array* theirs = find_likely_at(outlines[other], entry.name, index);
            if (theirs == nullptr || theirs->scope != mine.scope || theirs->fields != mine.fields ||
                theirs->global_shape != mine.global_shape ||
                (mine.scope == Scope::shared && theirs->shape != mine.shape)) {
                base::fail(Code::invalid,
                           "region {} is {}, so rank {} must protect it with the same scope, type and {}",
                           base::quote(entry.name), mine.scope == Scope::shared ? "shared" : "a slice", other,
                           mine.scope == Scope::shared ? "shape" : "global shape");
            }
            if (other != rank && mine.scope == Scope::slice && common_cells(mine, *theirs) > 0) {
                base::fail(Code::invalid,
                           "the slice of region {} overlaps that of rank {}; leave ghost cells out of `count`",
                           base::quote(entry.name), other);
            }
        }
    }
}

std::vector<unsigned> parts_covering(const std::string& name, const Region& slice,
                                     std::span<const schemas::Manifest> outlines) {
    const schemas::Array wanted = slice.entry(name).array;
    std::vector<unsigned> parts;
    std::uint64_t covered = 0;
    for (unsigned part = 0; part < outlines.size(); ++part) {
        const schemas::Array* stored = find_sorted(outlines[part], name);
        if (stored == nullptr || stored->scope != Scope::slice || stored->global_shape != wanted.global_shape) continue;
        const std::uint64_t common = common_cells(wanted, *stored);
        if (common > 0) parts.push_back(part);
        covered += common;
    }
    if (covered != count_cells(slice.shape)) {
        base::fail(Code::mismatch, "the slice of region {} has {} elements, and the checkpoint holds {} of them",
                   base::quote(name), count_cells(slice.shape), covered);
    }
    return parts;
}

}  // namespace ckpt::regions
