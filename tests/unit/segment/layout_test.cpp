#include "common/segment/layout.h"

#include "common/coding/code.h"
#include "common/segment/margin.h"
#include "tests/support/errors.h"

namespace ckpt::segment {
namespace {

using base::Code;
using tests::fails_with;

void expect_exact_cover(const coding::Scheme& scheme, std::uint64_t size_bytes) {
    SCOPED_TRACE(fmt::format("{}, {} bytes", to_string(scheme), size_bytes));
    const Layout layout(shape_for(scheme, size_bytes));
    std::uint64_t payload = 0;
    std::uint64_t fragment = 0;
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) {
        ASSERT_EQ(layout.stripe_offset(stripe), payload);
        ASSERT_EQ(layout.piece_offset(stripe), fragment);
        ASSERT_EQ(layout.stripe_at(payload), stripe);
        payload += layout.payload_bytes(stripe);
        fragment += layout.piece_bytes(stripe);
        ASSERT_EQ(layout.stripe_at(payload - 1), stripe);
        ASSERT_EQ(layout.piece_bytes(stripe) % coding::piece_unit_of(scheme), 0);
        ASSERT_LE(layout.piece_bytes(stripe) * scheme.fragments(), 4 * base::MiB);
    }
    EXPECT_EQ(payload, size_bytes);
    EXPECT_EQ(fragment, layout.fragment_bytes());
    EXPECT_LT(fragment * scheme.data - size_bytes, scheme.data * coding::piece_unit_of(scheme)) << "padding";
}

TEST(Layouts, CoverEveryByteOnceWithTheLeastPadding) {
    for (const char* name : {"replica:1", "replica:3", "ida:3+2", "ida:8+2", "ida:1+254", "ida:200+55", "rdp:6",
                             "rdp:190", "rdp:253", "bcode:7", "bcode:33", "paired:127"}) {
        const coding::Scheme scheme = coding::parse_scheme(name);
        const std::uint64_t stripe = std::uint64_t{shape_for(scheme, 1).piece_bytes} * scheme.data;
        for (const std::uint64_t size :
             {std::uint64_t{1}, stripe - 1, stripe, stripe + 1, 3 * stripe + 77, max_segment_bytes}) {
            expect_exact_cover(scheme, size);
        }
    }
}

TEST(Layouts, ExistForEveryWidthOfRdpAndHaveWholeRows) {
    for (unsigned data = 1; data <= 253; ++data) expect_exact_cover({coding::CodeId::rdp, data, 2}, 5 * base::MiB + 1);
    const schemas::SegmentShape ragged{to_record(coding::parse_scheme("rdp:6")), 1, 4096};
    EXPECT_THAT([&] { Layout{ragged}; }, fails_with(Code::invalid, "pieces of 4096"));
}

TEST(Margins, CountNodesWhereEachHoldsTwoFragments) {
    const auto margin = [](const std::string& readable) {
        std::vector<bool> flags;
        for (const char flag : readable) flags.push_back(flag == '+');
        return node_margin(coding::parse_scheme(fmt::format("paired:{}", flags.size() / 2)), flags);
    };
    EXPECT_EQ(margin("++++++++"), 2);
    EXPECT_EQ(margin("++++++++++"), 2);
    EXPECT_EQ(margin("-+++++++"), 1);
    EXPECT_EQ(margin("-+++-+++"), 1);
    EXPECT_EQ(margin("----++++"), 0);
    EXPECT_EQ(margin("---+---+"), -1);
    EXPECT_EQ(margin("--------"), -2);
}

TEST(Layouts, RefuseShapesThatNoWriterMakes) {
    const schemas::Code code = to_record(coding::parse_scheme("ida:3+2"));
    const std::vector<schemas::SegmentShape> shapes = {{code, 0, 4096},       {code, max_segment_bytes + 1, 4096},
                                                       {code, 1, 0},          {code, 1, 4097},
                                                       {{99, 3, 2}, 1, 4096}, {{code.id, 0, 2}, 1, 4096}};
    for (const auto& shape : shapes) EXPECT_THAT([&] { Layout{shape}; }, fails_with(Code::invalid, ""));
    EXPECT_THAT([&] { checked_layout({.shape = {code, 1, 4096}}); }, fails_with(Code::damaged, "5 fragments"));
}

}  // namespace
}  // namespace ckpt::segment
