#include "libckpt/regions/region.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <limits>

#include "common/base/text.h"

namespace ckpt::regions {
namespace {

using base::Code;

constexpr std::uint64_t most = std::numeric_limits<std::ptrdiff_t>::max();

std::uint64_t multiply(std::uint64_t a, std::uint64_t b) {
    if (b != 0 && a > most / b) base::fail(Code::invalid, "it cannot have that many elements");
    return a * b;
}

void lay_out(Region& region, std::byte* data, const ckpt_array& array) {
    if (array.dims < 1 || array.dims > CKPT_MAX_DIMS)
        base::fail(Code::invalid, "it needs 1 to {} dimensions", CKPT_MAX_DIMS);
    if (array.scope != CKPT_OWN && array.scope != CKPT_SHARED && array.scope != CKPT_SLICE)
        base::fail(Code::invalid, "its scope is unknown");
    const auto dims = static_cast<std::size_t>(array.dims);
    region.scope = static_cast<schemas::Scope>(array.scope);
    region.shape.assign(array.count, array.count + dims);
    multiply(count_cells(region.shape), region.element.size_bytes);
    if (data == nullptr && count_cells(region.shape) > 0) base::fail(Code::invalid, "it cannot have elements at NULL");

    region.strides.resize(dims);
    std::uint64_t dense_stride = region.element.size_bytes;
    std::ptrdiff_t first_offset = 0;
    for (std::size_t d = dims; d-- > 0;) {
        region.strides[d] = array.stride[d] != 0 ? array.stride[d] : static_cast<std::ptrdiff_t>(dense_stride);
        if (array.stride[d] != 0 && array.count[d] > 1 &&
            static_cast<std::size_t>(std::abs(array.stride[d])) < region.element.size_bytes) {
            base::fail(Code::invalid, "a stride of {} is less than one element; strides are in bytes", array.stride[d]);
        }
        dense_stride = multiply(std::abs(region.strides[d]), array.count[d] + multiply(array.ghost[d], 2));
        first_offset += static_cast<std::ptrdiff_t>(array.ghost[d]) * region.strides[d];
        const bool in_global = array.start[d] <= array.global[d] && array.count[d] <= array.global[d] - array.start[d];
        if (array.scope == CKPT_SLICE && !in_global) {
            base::fail(Code::invalid, "in dimension {}, {} elements from {} do not fit in {}", d, array.count[d],
                       array.start[d], array.global[d]);
        }
        if (array.scope != CKPT_SLICE && (array.global[d] != 0 || array.start[d] != 0)) {
            base::fail(Code::invalid, "it has a global shape, so its scope should be CKPT_SLICE");
        }
    }
    region.first = data != nullptr ? data + first_offset : nullptr;
    if (array.scope != CKPT_SLICE) return;
    region.global_shape.assign(array.global, array.global + dims);
    region.start.assign(array.start, array.start + dims);
    multiply(count_cells(region.global_shape), region.element.size_bytes);
}

}  // namespace

std::uint64_t count_cells(const Extents& shape) {
    std::uint64_t cells = 1;
    for (const std::uint64_t extent : shape) cells = multiply(cells, extent);
    return cells;
}

std::string describe(const Extents& shape) {
    return fmt::to_string(fmt::join(shape, "x"));
}

Region Region::of_array(const std::string& name, void* data, const Element& element, const ckpt_array& array) {
    base::check_name("region", name);
    Region region{element};
    try {
        lay_out(region, static_cast<std::byte*>(data), array);
    } catch (const base::Error& error) {
        base::fail(Code::invalid, "region {}: {}", base::quote(name), error.what());
    }
    return region;
}

Region Region::of_count(const std::string& name, void* data, const Element& element, std::size_t count,
                        ckpt_scope scope) {
    if (scope == CKPT_SLICE)
        base::fail(Code::invalid, "region {}: a slice needs ckpt_protect_array", base::quote(name));
    ckpt_array array{};
    array.scope = scope;
    array.dims = 1;
    array.count[0] = count;
    return of_array(name, data, element, array);
}

schemas::Entry Region::entry(const std::string& name) const {
    return {
        .kind = schemas::EntryKind::region,
        .name = name,
        .array = {element.stored_fields(), std::endian::native == std::endian::big, scope, shape, global_shape, start}};
}

}  // namespace ckpt::regions
