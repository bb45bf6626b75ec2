// Stored fragments depend on these answers. If one changes, old checkpoints decode to garbage.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

// The field and the matrix as docs/coding.md defines them, with no library's help.
unsigned times(unsigned left, unsigned right) {
    unsigned product = 0;
    for (; right != 0; right >>= 1) {
        if ((right & 1) != 0) product ^= left;
        left = left << 1 ^ (left >= 0x80 ? 0x11d : 0);
    }
    return product;
}

TEST(Format, EveryCoefficientFollowsTheDocumentedFormula) {
    for (unsigned p = 0; p < max_fragments - 1; ++p) {
        for (unsigned d = 0; p + d < max_fragments - 1; ++d) {
            const unsigned x = 255 - p;
            ASSERT_EQ(times(coefficient(p, d), times(255, x ^ d)), times(x, 255 ^ d)) << p << ", " << d;
        }
    }
}

TEST(Format, EveryKernelEncodesWithTheDocumentedMatrix) {
    const std::vector<std::string> rows{
        "01 01 01 01 01 01 01 01",
        "01 e7 fd 02 b7 ab e8 5e",
        "01 fd be 2c 96 27 84 9d",
        "01 02 2c 58 ce c9 2b 2e",
    };
    // Data piece d is a 1 at byte d, so the parity pieces spell out the matrix.
    Bytes stripe(8 * piece_unit_bytes);
    for (unsigned d = 0; d < 8; ++d) stripe[d * piece_unit_bytes + d] = std::byte{1};
    for (const Kernel& kernel : supported_kernels()) {
        const CodedStripe coded(parse_scheme("ida:8+4"), piece_unit_bytes, kernel);
        std::vector<base::ByteSpan> pieces(12);
        for (unsigned p = 0; p < 4; ++p) pieces[8 + p] = coded.pieces[8 + p].span();
        coded.code->encode(stripe, pieces);
        for (unsigned p = 0; p < 4; ++p) {
            const std::span row(reinterpret_cast<const unsigned char*>(pieces[8 + p].data()), 8);
            EXPECT_EQ(fmt::format("{:02x}", fmt::join(row, " ")), rows[p]) << kernel.name;
        }
    }
}

TEST(Format, ParityIsPlainXor) {
    const CodedStripe coded(parse_scheme("parity:9"), piece_unit_bytes);
    Bytes sum(piece_unit_bytes);
    for (std::size_t i = 0; i < coded.stripe.span().size(); ++i) sum[i % piece_unit_bytes] ^= coded.stripe.span()[i];
    EXPECT_EQ(coded.pieces[9].bytes(), sum);
}

TEST(Format, CodeIdsKeepTheirNumbers) {
    EXPECT_EQ(static_cast<int>(CodeId::replica), 1);
    EXPECT_EQ(static_cast<int>(CodeId::parity), 2);
    EXPECT_EQ(static_cast<int>(CodeId::ida), 3);
}

}  // namespace
}  // namespace ckpt::coding
