#include "common/coding/xor_code.h"

#include <cstring>
#include <vector>

#include "common/coding/array_code.h"
#include "common/coding/plan_cache.h"
#include "common/coding/stripe_checks.h"

namespace ckpt::coding {
namespace {

// The largest plan, for rdp:253, takes 512 KiB.
constexpr std::size_t cached_encoders = 4;
constexpr std::size_t cached_decoders = 16;

// A plan writes only the cells that it fills, which are never those given to be read.
std::byte* as_cell(base::ByteView bytes) {
    return const_cast<std::byte*>(bytes.data());
}

void copy_unless_in_place(const std::byte* from, std::byte* to, std::size_t size) {
    if (from != to) std::memcpy(to, from, size);
}

// The addresses of one stripe's cells.
class Cells {
public:
    Cells(const ArrayLayout& layout, std::size_t piece_bytes)
        : layout_(layout), cell_bytes_(piece_bytes / layout.rows), cells_(layout.columns * layout.rows) {}

    std::size_t data_bytes(unsigned column) const { return layout_.data_rows[column] * cell_bytes_; }
    void place_column(unsigned column, std::byte* start) { place(column, layout_.rows, start); }
    void place_data(unsigned column, std::byte* start) { place(column, layout_.data_rows[column], start); }

    // A chain may lead through parity cells that nobody wants, and that have no place yet.
    void fill(const XorPlan& plan) {
        std::vector<unsigned> unplaced = plan.filled_cells();
        std::erase_if(unplaced, [&](unsigned cell) { return cells_[cell] != nullptr; });
        const base::Buffer scratch(unplaced.size() * cell_bytes_);
        for (std::size_t i = 0; i < unplaced.size(); ++i) cells_[unplaced[i]] = &scratch.span()[i * cell_bytes_];
        plan.run(cells_, cell_bytes_);
    }

private:
    void place(unsigned column, unsigned rows, std::byte* start) {
        for (unsigned row = 0; row < rows; ++row) cells_[column * layout_.rows + row] = start + row * cell_bytes_;
    }

    const ArrayLayout& layout_;
    std::size_t cell_bytes_;
    std::vector<std::byte*> cells_;
};

class XorCode final : public Code {
public:
    XorCode(const Scheme& scheme, ArrayLayout layout) : scheme_(scheme), layout_(std::move(layout)) {}

    std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const override {
        check_piece(scheme_, fragment, piece_bytes);
        if (has_parity(fragment)) return std::nullopt;
        std::size_t cells_before = 0;
        for (unsigned column = 0; column < fragment; ++column) cells_before += layout_.data_rows[column];
        return cells_before * (piece_bytes / layout_.rows);
    }

    void encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const override {
        const std::size_t piece_bytes = check_encode(*this, scheme_, stripe, pieces);
        if (piece_bytes == 0) return;
        Cells cells(layout_, piece_bytes);
        FragmentSet wanted;
        std::byte* data = as_cell(stripe);
        for (unsigned column = 0; column < layout_.columns; data += cells.data_bytes(column++)) {
            if (pieces[column].empty()) {
                cells.place_data(column, data);
                continue;
            }
            copy_unless_in_place(data, pieces[column].data(), cells.data_bytes(column));
            cells.place_column(column, pieces[column].data());
            wanted[column] = has_parity(column);
        }
        if (wanted.any()) cells.fill(*encoder_of(wanted));
    }

    void decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const override {
        const std::size_t piece_bytes = check_decode(*this, scheme_, pieces, stripe);
        if (piece_bytes == 0) return;
        Cells cells(layout_, piece_bytes);
        FragmentSet missing;
        std::byte* data = stripe.data();
        for (unsigned column = 0; column < layout_.columns; data += cells.data_bytes(column++)) {
            if (pieces[column].empty()) {
                cells.place_data(column, data);
                missing.set(column);
                continue;
            }
            copy_unless_in_place(pieces[column].data(), data, cells.data_bytes(column));
            cells.place_column(column, as_cell(pieces[column]));
        }
        if (missing.any()) cells.fill(*decoder_without(missing));
    }

private:
    bool has_parity(unsigned column) const { return layout_.data_rows[column] < layout_.rows; }
    bool is_data(unsigned cell) const { return cell % layout_.rows < layout_.data_rows[cell / layout_.rows]; }

    template <typename IsUnknown, typename IsWanted>
    std::unique_ptr<XorPlan> solve(IsUnknown is_unknown, IsWanted is_wanted) const {
        std::vector<unsigned> unknown;
        std::vector<unsigned> wanted;
        for (unsigned cell = 0; cell < layout_.columns * layout_.rows; ++cell) {
            if (!is_unknown(cell)) continue;
            unknown.push_back(cell);
            if (is_wanted(cell)) wanted.push_back(cell);
        }
        return std::make_unique<XorPlan>(XorPlan::solving(layout_, unknown, wanted));
    }

    std::shared_ptr<const XorPlan> encoder_of(const FragmentSet& wanted) const {
        return encoders_.get(wanted, [&] {
            return solve([&](unsigned cell) { return !is_data(cell); },
                         [&](unsigned cell) { return wanted[cell / layout_.rows]; });
        });
    }

    std::shared_ptr<const XorPlan> decoder_without(const FragmentSet& missing) const {
        return decoders_.get(missing, [&] {
            return solve([&](unsigned cell) { return missing[cell / layout_.rows]; },
                         [&](unsigned cell) { return is_data(cell); });
        });
    }

    Scheme scheme_;
    ArrayLayout layout_;
    mutable PlanCache<XorPlan> encoders_{cached_encoders};
    mutable PlanCache<XorPlan> decoders_{cached_decoders};
};

}  // namespace

std::unique_ptr<Code> make_xor_code(const Scheme& scheme) {
    return std::make_unique<XorCode>(
        scheme, scheme.code == CodeId::rdp ? rdp_layout(scheme.data) : bcode_layout(scheme.fragments()));
}

}  // namespace ckpt::coding
