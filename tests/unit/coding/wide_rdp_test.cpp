// Decoding bytes for all 2.8 million pairs of columns of all widths would take far too long. So the chains of every
// pair are followed without bytes, and bytes are decoded for a few pairs of every width.
#include <gtest/gtest.h>

#include <array>

#include "common/coding/array_code.h"
#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

constexpr unsigned widest = max_fragments - 2;

// The two equations that a cell takes part in. The number after the last equation stands for none.
using Ends = std::array<unsigned, 2>;
using Column = std::vector<Ends>;

std::vector<Column> columns_of(const ArrayLayout& layout) {
    const auto none = static_cast<unsigned>(layout.equations.size());
    std::vector<Column> columns(layout.columns, Column(layout.rows, {none, none}));
    for (unsigned equation = 0; equation < none; ++equation) {
        for (const unsigned cell : layout.equations[equation]) {
            Ends& ends = columns[cell / layout.rows][cell % layout.rows];
            if (ends[1] != none) ADD_FAILURE() << "cell " << cell << " is in three equations";
            ends[ends[0] == none ? 0 : 1] = equation;
        }
    }
    return columns;
}

// Take equations as vertices and lost cells as edges. Chains reach every cell exactly when there is no cycle, since a
// tree always has a leaf besides "none", and a leaf is an equation that lacks one cell.
bool chains_reach_all(const Column& first, const Column& second) {
    std::vector<unsigned> parent(2 * first.size() + 1);
    for (unsigned vertex = 0; vertex < parent.size(); ++vertex) parent[vertex] = vertex;
    const auto root_of = [&](unsigned vertex) {
        while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
        return vertex;
    };
    for (const Column* column : {&first, &second}) {
        for (const Ends& ends : *column) {
            const unsigned from = root_of(ends[0]);
            const unsigned to = root_of(ends[1]);
            if (from == to) return false;
            parent[from] = to;
        }
    }
    return true;
}

TEST(WideRdp, ChainsReachEveryCellOfEveryPairOfColumnsAtEveryWidth) {
    std::vector<Column> wider;
    for (unsigned data = widest; data > 0; --data) {
        const std::vector<Column> columns = columns_of(rdp_layout(data));
        // Mostly this is the width before less its last data column, and then its pairs have been tried.
        if (!wider.empty()) wider.erase(wider.begin() + data);
        const bool is_tried = columns == wider;
        for (unsigned first = 0; first < columns.size() && !is_tried; ++first) {
            for (unsigned second = 0; second < first; ++second) {
                ASSERT_TRUE(chains_reach_all(columns[first], columns[second]))
                    << first << " and " << second << " of rdp:" << data;
            }
        }
        wider = columns;
    }
}

TEST(WideRdp, EveryWidthDecodesBytes) {
    for (unsigned data = 1; data <= widest; ++data) {
        const Scheme scheme{CodeId::rdp, data, 2};
        const CodedStripe coded(scheme, piece_unit_of(scheme));
        ASSERT_TRUE(coded.survives({data / 3, data - data % 2 * (data / 2)})) << data;
    }
}

}  // namespace
}  // namespace ckpt::coding
