#include "libckpt/memory/group_code.h"

#include <algorithm>
#include <numeric>

#include "common/base/error.h"
#include "common/coding/array_code.h"
#include "common/coding/kernel.h"

namespace ckpt::memory {
namespace {

using schemas::MemoryCode;

coding::ArrayLayout parity_layout(unsigned columns) {
    coding::ArrayLayout layout{columns, 1, std::vector<unsigned>(columns, 1), {std::vector<unsigned>(columns)}};
    layout.data_rows.back() = 0;
    std::iota(layout.equations[0].begin(), layout.equations[0].end(), 0);
    return layout;
}

class ArrayGroupCode final : public GroupCode {
public:
    ArrayGroupCode(coding::ArrayLayout layout, std::span<const unsigned> lost)
        : layout_(std::move(layout)),
          plan_(lost.empty() ? coding::XorPlan::encoding(layout_) : coding::XorPlan::recovery(layout_, lost)) {}

    unsigned data_cells(unsigned column) const override { return layout_.data_rows[column]; }
    unsigned parity_cells(unsigned column) const override { return layout_.rows - layout_.data_rows[column]; }

    void solve(std::span<const Column> columns, std::size_t cell_bytes) const override {
        std::vector<std::byte*> cells;
        cells.reserve(columns.size() * layout_.rows);
        for (unsigned column = 0; column < columns.size(); ++column) {
            for (unsigned row = 0; row < data_cells(column); ++row)
                cells.push_back(columns[column].data + row * cell_bytes);
            for (unsigned row = 0; row < parity_cells(column); ++row)
                cells.push_back(columns[column].parity + row * cell_bytes);
        }
        plan_.run(cells, cell_bytes);
    }

private:
    coding::ArrayLayout layout_;
    coding::XorPlan plan_;
};

// As many parity cells as data cells, one of each in every column. They are numbered data first, as fragments are.
class ReedSolomonGroupCode final : public GroupCode {
public:
    ReedSolomonGroupCode(unsigned columns, std::span<const unsigned> lost) : lost_(lost.begin(), lost.end()) {
        for (unsigned cell = 0; cell < 2 * columns; ++cell) {
            const bool is_lost = std::ranges::count(lost, cell % columns) > 0;
            if (!is_lost && sources_.size() < columns) sources_.push_back(cell);
            if (cell >= columns && (is_lost || lost.empty())) wanted_parity_.push_back(cell);
        }
        const coding::Kernel& kernel = coding::active_kernel();
        if (!lost.empty()) decoder_ = kernel.prepare(coding::decoding_matrix(sources_, lost));
        encoder_ = kernel.prepare(coding::encoding_matrix(columns, wanted_parity_));
    }

    unsigned data_cells(unsigned /*column*/) const override { return 1; }
    unsigned parity_cells(unsigned /*column*/) const override { return 1; }

    void solve(std::span<const Column> columns, std::size_t cell_bytes) const override {
        const auto cells = [&](const std::vector<unsigned>& numbers) {
            std::vector<std::byte*> found;
            found.reserve(numbers.size());
            for (const unsigned cell : numbers)
                found.push_back(cell < columns.size() ? columns[cell].data : columns[cell - columns.size()].parity);
            return found;
        };
        std::vector<unsigned> all_data(columns.size());
        std::iota(all_data.begin(), all_data.end(), 0);
        if (decoder_) decoder_->apply(cells(sources_), cells(lost_), 0, cell_bytes);
        encoder_->apply(cells(all_data), cells(wanted_parity_), 0, cell_bytes);
    }

private:
    std::vector<unsigned> lost_;
    std::vector<unsigned> sources_;
    std::vector<unsigned> wanted_parity_;
    std::unique_ptr<coding::Transform> decoder_;
    std::unique_ptr<coding::Transform> encoder_;
};

class NoCode final : public GroupCode {
public:
    unsigned data_cells(unsigned /*column*/) const override { return 1; }
    unsigned parity_cells(unsigned /*column*/) const override { return 0; }
    void solve(std::span<const Column> /*columns*/, std::size_t /*cell_bytes*/) const override {}
};

}  // namespace

std::unique_ptr<GroupCode> make_group_code(MemoryCode code, unsigned columns, std::span<const unsigned> lost) {
    if (columns < fewest_members(code) || columns > most_members(code))
        base::fail(base::Code::invalid, "{} has no groups of {} ranks", name_of(code), columns);
    if (lost.size() > tolerance(code, columns))
        base::fail(base::Code::unavailable, "{} cannot rebuild {} of {} ranks", name_of(code), lost.size(), columns);
    switch (code) {
        case MemoryCode::parity:
            return std::make_unique<ArrayGroupCode>(parity_layout(columns), lost);
        case MemoryCode::rdp:
            return std::make_unique<ArrayGroupCode>(coding::rdp_layout(columns - 2), lost);
        case MemoryCode::bcode:
            return std::make_unique<ArrayGroupCode>(coding::bcode_layout(columns), lost);
        case MemoryCode::rs:
            return std::make_unique<ReedSolomonGroupCode>(columns, lost);
        default:
            return std::make_unique<NoCode>();
    }
}

unsigned fewest_members(MemoryCode code) {
    return code == MemoryCode::copy ? 1 : code == MemoryCode::bcode ? 4 : code == MemoryCode::rdp ? 3 : 2;
}

unsigned most_members(MemoryCode code) {
    return code == MemoryCode::copy ? 1 : code == MemoryCode::bcode ? 14 : 64;
}

unsigned tolerance(MemoryCode code, unsigned members) {
    return code == MemoryCode::copy ? 0 : code == MemoryCode::parity ? 1 : code == MemoryCode::rs ? members / 2 : 2;
}

}  // namespace ckpt::memory
