#include "common/coding/xor_code.h"

#include <vector>

#include "common/coding/array_code.h"
#include "common/coding/plan_cache.h"
#include "common/coding/stripe_checks.h"
#include "common/coding/work.h"

namespace ckpt::coding {
namespace {

// The largest plan, for rdp:253, takes 512 KiB.
constexpr std::size_t cached_encoders = 4;
constexpr std::size_t cached_decoders = 16;
constexpr std::size_t cached_rebuilders = 4;

// The addresses of one stripe's cells.
class Cells {
public:
    Cells(const ArrayLayout& layout, std::size_t piece_bytes)
        : layout_(layout), cell_bytes_(piece_bytes / layout.rows), cells_(layout.columns * layout.rows) {}

    std::size_t data_bytes(unsigned column) const { return layout_.data_rows[column] * cell_bytes_; }
    void place_column(unsigned column, const std::byte* start) { place(column, layout_.rows, start); }
    void place_data(unsigned column, const std::byte* start) { place(column, layout_.data_rows[column], start); }

    // Chains tie the outputs together, so they are one step however the work is split. It may read what was copied.
    void fill(std::shared_ptr<const XorPlan> plan, Work& work) && {
        // A chain may lead through cells that nobody wants, and that have no place yet.
        std::vector<unsigned> unplaced = plan->filled_cells();
        std::erase_if(unplaced, [&](unsigned cell) { return cells_[cell] != nullptr; });
        std::byte* const scratch = work.keep(base::Buffer(unplaced.size() * cell_bytes_));
        for (std::size_t i = 0; i < unplaced.size(); ++i) cells_[unplaced[i]] = scratch + i * cell_bytes_;
        work.add(Phase::second, [plan = std::move(plan), cells = std::move(cells_)](
                                    std::size_t offset, std::size_t size) { plan->run(cells, offset, size); });
    }

private:
    // A plan writes only the cells that it fills, which are never those given to be read.
    void place(unsigned column, unsigned rows, const std::byte* start) {
        for (unsigned row = 0; row < rows; ++row) {
            cells_[column * layout_.rows + row] = const_cast<std::byte*>(start) + row * cell_bytes_;
        }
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

    Work plan_encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces, Split /*split*/) const override {
        const std::size_t piece_bytes = check_encode(*this, scheme_, stripe, pieces);
        Work work(piece_bytes, layout_.rows);
        if (piece_bytes == 0) return work;
        Cells cells(layout_, piece_bytes);
        FragmentSet wanted;
        const std::byte* data = stripe.data();
        for (unsigned column = 0; column < layout_.columns; data += cells.data_bytes(column++)) {
            if (pieces[column].empty()) {
                cells.place_data(column, data);
                continue;
            }
            work.add_copy(data, pieces[column].data(), layout_.data_rows[column]);
            cells.place_column(column, pieces[column].data());
            wanted[column] = has_parity(column);
        }
        if (wanted.any()) std::move(cells).fill(encoder_of(wanted), work);
        return work;
    }

    Work plan_decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe, Split /*split*/) const override {
        const std::size_t piece_bytes = check_decode(*this, scheme_, pieces, stripe);
        Work work(piece_bytes, layout_.rows);
        if (piece_bytes == 0) return work;
        Cells cells(layout_, piece_bytes);
        FragmentSet missing;
        std::byte* data = stripe.data();
        for (unsigned column = 0; column < layout_.columns; data += cells.data_bytes(column++)) {
            if (pieces[column].empty()) {
                cells.place_data(column, data);
                missing.set(column);
                continue;
            }
            work.add_copy(pieces[column].data(), data, layout_.data_rows[column]);
            cells.place_column(column, pieces[column].data());
        }
        if (missing.any()) std::move(cells).fill(decoder_without(missing), work);
        return work;
    }

    Work plan_rebuild(std::span<const base::ByteView> pieces, std::span<const base::ByteSpan> wanted,
                      Split /*split*/) const override {
        const std::size_t piece_bytes = check_rebuild(scheme_, pieces, wanted);
        Work work(piece_bytes, layout_.rows);
        if (piece_bytes == 0) return work;
        Cells cells(layout_, piece_bytes);
        PlanKey key;
        for (unsigned column = 0; column < layout_.columns; ++column) {
            if (!pieces[column].empty()) {
                if (!wanted[column].empty()) work.add_copy(pieces[column].data(), wanted[column].data(), layout_.rows);
                cells.place_column(column, pieces[column].data());
                key.given.set(column);
            } else if (!wanted[column].empty()) {
                cells.place_column(column, wanted[column].data());
                key.wanted.set(column);
            }
        }
        if (key.wanted.any()) std::move(cells).fill(rebuilder_for(key), work);
        return work;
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
        return encoders_.get({.given = {}, .wanted = wanted}, [&] {
            return solve([&](unsigned cell) { return !is_data(cell); },
                         [&](unsigned cell) { return wanted[cell / layout_.rows]; });
        });
    }

    std::shared_ptr<const XorPlan> decoder_without(const FragmentSet& missing) const {
        return decoders_.get({.given = ~missing, .wanted = missing}, [&] {
            return solve([&](unsigned cell) { return missing[cell / layout_.rows]; },
                         [&](unsigned cell) { return is_data(cell); });
        });
    }

    std::shared_ptr<const XorPlan> rebuilder_for(const PlanKey& key) const {
        return rebuilders_.get(key, [&] {
            return solve([&](unsigned cell) { return !key.given[cell / layout_.rows]; },
                         [&](unsigned cell) { return key.wanted[cell / layout_.rows]; });
        });
    }

    Scheme scheme_;
    ArrayLayout layout_;
    mutable PlanCache<XorPlan> encoders_{cached_encoders};
    mutable PlanCache<XorPlan> decoders_{cached_decoders};
    mutable PlanCache<XorPlan> rebuilders_{cached_rebuilders};
};

}  // namespace

std::unique_ptr<Code> make_xor_code(const Scheme& scheme) {
    return std::make_unique<XorCode>(
        scheme, scheme.code == CodeId::rdp ? rdp_layout(scheme.data) : bcode_layout(scheme.fragments()));
}

}  // namespace ckpt::coding
