// Stored fragments depend on these answers. If one changes, old checkpoints decode to garbage.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

// The field and the matrix as docs/internals/coding.md defines them, with no library's help.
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

// Wang et al. 2009, section 4.1, on the full array of p + 1 disks: those that shortening deletes hold zeros.
std::pair<Bytes, Bytes> rdp_parity_by_the_paper(base::ByteView stripe, unsigned p) {
    constexpr std::size_t symbol_bytes = 64;
    const std::size_t disk_bytes = (p - 1) * symbol_bytes;
    Bytes disks(stripe.begin(), stripe.end());
    disks.resize((p + 1) * disk_bytes);
    const auto add = [&](unsigned to_disk, unsigned to_row, unsigned disk, unsigned row) {
        std::byte* to = &disks[to_disk * disk_bytes + to_row * symbol_bytes];
        const std::byte* from = &disks[disk * disk_bytes + row * symbol_bytes];
        for (std::size_t i = 0; i < symbol_bytes; ++i) to[i] ^= from[i];
    };
    for (unsigned row = 0; row <= p - 2; ++row) {
        for (unsigned disk = 0; disk <= p - 2; ++disk) add(p - 1, row, disk, row);
    }
    for (unsigned diagonal = 0; diagonal <= p - 2; ++diagonal) {
        for (unsigned disk = 0; disk <= p - 1; ++disk) {
            const unsigned row = (diagonal + p - disk) % p;
            if (row <= p - 2) add(p, diagonal, disk, row);
        }
    }
    const auto diagonal_disk = disks.end() - static_cast<std::ptrdiff_t>(disk_bytes);
    return {Bytes(diagonal_disk - static_cast<std::ptrdiff_t>(disk_bytes), diagonal_disk),
            Bytes(diagonal_disk, disks.end())};
}

TEST(Format, RdpParityFollowsThePapersDefinition) {
    const std::vector<unsigned> primes{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 257};
    std::vector<unsigned> widths(30);
    std::iota(widths.begin(), widths.end(), 1);
    widths.push_back(253);
    for (const unsigned data : widths) {
        const unsigned p = *std::ranges::upper_bound(primes, data);
        const CodedStripe coded({CodeId::rdp, data, 2}, (p - 1) * 64);
        const auto [rows, diagonals] = rdp_parity_by_the_paper(coded.stripe.span(), p);
        EXPECT_TRUE(same(coded.pieces[data].span(), rows)) << data;
        EXPECT_TRUE(same(coded.pieces[data + 1].span(), diagonals)) << data;
    }
}

// FNV-1a of all the pieces of a fixed stripe, of the least size.
std::uint64_t checksum_of_pieces(const std::string& text) {
    const Scheme scheme = parse_scheme(text);
    const std::size_t piece_bytes = piece_unit_of(scheme);
    Bytes stripe(scheme.data * piece_bytes);
    for (std::size_t i = 0; i < stripe.size(); ++i) stripe[i] = static_cast<std::byte>((i * i + 7 * i + i / 64) % 251);
    Bytes coded(scheme.fragments() * piece_bytes);
    std::vector<base::ByteSpan> pieces;
    for (std::size_t at = 0; at < coded.size(); at += piece_bytes) pieces.emplace_back(&coded[at], piece_bytes);
    make_code(scheme)->encode(stripe, pieces);
    std::uint64_t sum = 0xcbf29ce484222325;
    for (const std::byte byte : coded) sum = (sum ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001b3;
    return sum;
}

TEST(Format, RdpKeepsItsBytes) {
    const std::vector<std::pair<std::string, std::uint64_t>> known{
        {"rdp:1", 0xbd15b945237ad556}, {"rdp:2", 0x9ce4d94a5bea21b6}, {"rdp:3", 0x20cf21286b68faf1},
        {"rdp:6", 0xe68da7746d4a7229}, {"rdp:7", 0x33b07dad7045f2e7}, {"rdp:23", 0xf025d240e9bd6e4d}};
    for (const auto& [scheme, checksum] : known) EXPECT_EQ(checksum_of_pieces(scheme), checksum) << scheme;
}

TEST(Format, EveryBCodeKeepsItsBytes) {
    const std::vector<std::uint64_t> known{
        0x84fc279b79dcde2e, 0xdeffb873f7a0ad58, 0x1734f0999542f57e, 0x2a5c5aadc0b21b5b, 0x9023d0aabb76a7de,
        0x79ee7deece609983, 0xb66fbcc47ded15ad, 0x44d1dc7fb9bf07df, 0x2e5a0f766ca246c1, 0x0555b0b43bef9015,
        0x1286a916ed7e4943, 0x7590e6197c2fc74b, 0xbee50bad85642c4a, 0x171e873f1c3b9164, 0x823a4e5c27590abe,
        0xd9a04464944a3b2c, 0xa7f9b3b7d22be72a, 0xf44aa48e3671b97f, 0x802b2222cd083c1a, 0xbcc8a67c6873db6c,
        0xa09f321d6e94dc17, 0x3c442b6937e5b9a5, 0xe20802e8ecfe0d43, 0x299572041dc025d9, 0x844638560ef002ef,
        0x9801b2de01134279, 0xc79e1bc998305d9a, 0xed5c02679869252b, 0xd470caa6c4fbac92, 0x8978529c3d7bc744};
    for (std::size_t i = 0; i < known.size(); ++i) {
        EXPECT_EQ(checksum_of_pieces(fmt::format("bcode:{}", i + 4)), known[i]) << i + 4;
    }
}

TEST(Format, PairedHasTheBytesOfIdaAndPairsLikeNumberedFragments) {
    EXPECT_EQ(checksum_of_pieces("paired:4"), checksum_of_pieces("ida:4+4"));
    EXPECT_EQ(parse_scheme("paired:4").fragments_of(1), (std::vector<unsigned>{1, 5}));
}

TEST(Format, CodeIdsKeepTheirNumbers) {
    EXPECT_EQ(static_cast<int>(CodeId::replica), 1);
    EXPECT_EQ(static_cast<int>(CodeId::parity), 2);
    EXPECT_EQ(static_cast<int>(CodeId::ida), 3);
    EXPECT_EQ(static_cast<int>(CodeId::rdp), 4);
    EXPECT_EQ(static_cast<int>(CodeId::bcode), 5);
    EXPECT_EQ(static_cast<int>(CodeId::paired), 6);
}

}  // namespace
}  // namespace ckpt::coding
