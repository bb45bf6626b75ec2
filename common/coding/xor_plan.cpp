#include <algorithm>

#include "common/base/error.h"
#include "common/coding/array_code.h"
#include "common/coding/code.h"
#include "common/coding/vector_xor.h"

namespace ckpt::coding {
namespace {

// Most cells are read twice, so a slice of all of them should stay in the second-level cache. Short slices, though,
// defeat the prefetcher.
constexpr std::size_t cache_bytes = 512 * base::KiB;
constexpr std::size_t min_slice_bytes = base::KiB;

// An equation, and the one cell of it that is still unknown when its turn comes.
struct Link {
    unsigned equation;
    unsigned cell;
};

std::size_t checked_cell_count(const ArrayLayout& layout) {
    const std::size_t count = std::size_t{layout.columns} * layout.rows;
    if (count == 0 || layout.data_rows.size() != layout.columns || std::ranges::max(layout.data_rows) > layout.rows) {
        base::fail(base::Code::invalid, "the data rows do not fit an array of {} columns and {} rows", layout.columns,
                   layout.rows);
    }
    return count;
}

void check_cells(std::span<const unsigned> cells, std::size_t count) {
    for (const unsigned cell : cells) {
        if (cell >= count) base::fail(base::Code::invalid, "an array of {} cells has no cell {}", count, cell);
    }
}

// Follows every chain to its end, and clears the cells that it reaches from `unknown`. Earlier equations are
// preferred, so RDP mends a single loss by rows alone.
std::vector<Link> follow_chains(const ArrayLayout& layout, std::vector<char>& unknown) {
    std::vector<unsigned> lacking(layout.equations.size());
    std::vector<std::vector<unsigned>> equations_of(unknown.size());
    std::vector<unsigned> ready;
    for (unsigned equation = 0; equation < layout.equations.size(); ++equation) {
        for (const unsigned cell : layout.equations[equation]) {
            if (!unknown[cell]) continue;
            ++lacking[equation];
            equations_of[cell].push_back(equation);
        }
        if (lacking[equation] == 1) ready.push_back(equation);
    }
    std::vector<Link> links;
    for (std::size_t next = 0; next < ready.size(); ++next) {
        const unsigned equation = ready[next];
        if (lacking[equation] != 1) continue;
        const unsigned cell = *std::ranges::find_if(layout.equations[equation], [&](unsigned c) { return unknown[c]; });
        links.push_back({equation, cell});
        unknown[cell] = false;
        for (const unsigned other : equations_of[cell]) {
            if (--lacking[other] == 1) ready.push_back(other);
        }
    }
    return links;
}

}  // namespace

XorPlan XorPlan::solving(const ArrayLayout& layout, std::span<const unsigned> unknown,
                         std::span<const unsigned> wanted) {
    XorPlan plan;
    plan.cell_count_ = checked_cell_count(layout);
    for (const auto& equation : layout.equations) check_cells(equation, plan.cell_count_);
    check_cells(unknown, plan.cell_count_);
    check_cells(wanted, plan.cell_count_);

    std::vector<char> is_unknown(plan.cell_count_);
    for (const unsigned cell : unknown) is_unknown[cell] = true;
    const std::vector<Link> links = follow_chains(layout, is_unknown);

    std::vector<char> is_needed(plan.cell_count_);
    for (const unsigned cell : wanted) {
        if (is_unknown[cell]) {
            base::fail(base::Code::unavailable, "too much of the array is lost to recover column {}",
                       cell / layout.rows);
        }
        is_needed[cell] = true;
    }
    for (auto link = links.rbegin(); link != links.rend(); ++link) {
        if (!is_needed[link->cell]) continue;
        plan.steps_.push_back({link->cell, layout.equations[link->equation]});
        std::erase(plan.steps_.back().sources, link->cell);
        for (const unsigned source : plan.steps_.back().sources) is_needed[source] = true;
    }
    std::ranges::reverse(plan.steps_);
    return plan;
}

XorPlan XorPlan::encoding(const ArrayLayout& layout) {
    const std::size_t count = checked_cell_count(layout);
    std::vector<unsigned> parity;
    for (unsigned cell = 0; cell < count; ++cell) {
        if (cell % layout.rows >= layout.data_rows[cell / layout.rows]) parity.push_back(cell);
    }
    return solving(layout, parity, parity);
}

XorPlan XorPlan::recovery(const ArrayLayout& layout, std::span<const unsigned> lost_columns) {
    std::vector<unsigned> lost;
    for (const unsigned column : lost_columns) {
        if (column >= layout.columns) {
            base::fail(base::Code::invalid, "an array of {} columns has no column {}", layout.columns, column);
        }
        for (unsigned row = 0; row < layout.rows; ++row) lost.push_back(column * layout.rows + row);
    }
    return solving(layout, lost, lost);
}

std::vector<unsigned> XorPlan::filled_cells() const {
    std::vector<unsigned> cells;
    cells.reserve(steps_.size());
    for (const Step& step : steps_) cells.push_back(step.target);
    return cells;
}

void XorPlan::run(std::span<std::byte* const> cells, std::size_t offset, std::size_t size) const {
    if (cells.size() != cell_count_) {
        base::fail(base::Code::invalid, "the array has {} cells, but was given {}", cell_count_, cells.size());
    }
    if (size % piece_unit_bytes != 0) {
        base::fail(base::Code::invalid, "a cell must be a multiple of {} bytes, not {}", piece_unit_bytes, size);
    }
    if (steps_.empty()) return;
    const XorFunction set_to_xor = supported_xors().front();
    const std::size_t slice_bytes =
        std::max<std::size_t>(cache_bytes / cell_count_ / min_slice_bytes, 1) * min_slice_bytes;
    std::vector<const std::byte*> sources;
    for (std::size_t at = offset; at < offset + size; at += slice_bytes) {
        for (const Step& step : steps_) {
            sources.resize(step.sources.size());
            for (std::size_t i = 0; i < sources.size(); ++i) sources[i] = cells[step.sources[i]] + at;
            set_to_xor(sources, cells[step.target] + at, std::min(slice_bytes, offset + size - at));
        }
    }
}

}  // namespace ckpt::coding
