#include "libckpt/regions/slices.h"

#include <algorithm>

#include "common/base/text.h"

namespace ckpt::regions {
namespace {

using base::Code;
using schemas::Entry;
using schemas::Scope;

std::uint64_t common_cells(const schemas::Array& a, const schemas::Array& b) {
    std::uint64_t cells = 1;
    for (std::size_t d = 0; d < a.shape.size(); ++d) {
        const std::uint64_t from = std::max(a.start.at(d), b.start.at(d));
        const std::uint64_t to = std::min(a.start[d] + a.shape[d], b.start[d] + b.shape.at(d));
        cells *= from < to ? to - from : 0;
    }
    return cells;
}

const schemas::Array* find(const schemas::Manifest& outline, const std::string& name) {
    const auto entry = std::ranges::find_if(outline.entries, [&](const Entry& entry) {
        return entry.kind == schemas::EntryKind::region && entry.name == name;
    });
    return entry != outline.entries.end() ? &entry->array : nullptr;
}

}  // namespace

schemas::Manifest outline_of(const schemas::Manifest& manifest) {
    schemas::Manifest outline;
    for (const Entry& entry : manifest.entries)
        outline.entries.push_back({.kind = entry.kind, .name = entry.name, .array = entry.array});
    return outline;
}

void check_slices(unsigned rank, std::span<const schemas::Manifest> outlines) {
    for (const Entry& entry : outlines[rank].entries) {
        const schemas::Array& mine = entry.array;
        if (mine.scope == Scope::own) continue;
        for (unsigned other = 0; other < outlines.size(); ++other) {
            const schemas::Array* theirs = find(outlines[other], entry.name);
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
        const schemas::Array* stored = find(outlines[part], name);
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
