#include <gtest/gtest.h>
#include <jerasure.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>
#include <iostream>

#include "common/coding/self_test.h"
#include "tests/support/errors.h"
#include "tests/unit/coding/coded_stripe.h"
#include "tests/unit/coding/generators.h"

namespace ckpt::coding {
namespace {

using tests::fails_with;

// All pieces end to end, from Jerasure's own encoder, in the aligned memory that it needs.
Bytes encode_with_jerasure(const Scheme& scheme, base::ByteView stripe) {
    const std::size_t piece_bytes = stripe.size() / scheme.data;
    Bytes coded(stripe.begin(), stripe.end());
    coded.resize(scheme.fragments() * piece_bytes);
    std::vector<char*> pieces(scheme.fragments());
    for (unsigned i = 0; i < pieces.size(); ++i) pieces[i] = reinterpret_cast<char*>(&coded[i * piece_bytes]);
    std::vector<int> matrix(scheme.data * scheme.parity);
    for (unsigned i = 0; i < matrix.size(); ++i) matrix[i] = coefficient(i / scheme.data, i % scheme.data);
    jerasure_matrix_encode(scheme.data, scheme.parity, 8, matrix.data(), pieces.data(), pieces.data() + scheme.data,
                           piece_bytes);
    return coded;
}

bool equals_jerasure(const Scheme& scheme, const CodedStripe& coded) {
    const Bytes expected = encode_with_jerasure(scheme, coded.stripe.span());
    base::ByteView rest = expected;
    for (const DirtyBuffer& piece : coded.pieces) {
        if (!same(piece.span(), rest.first(piece.span().size())) || !piece.guards_are_intact()) return false;
        rest = rest.subspan(piece.span().size());
    }
    return true;
}

RC_GTEST_PROP(Kernel, EveryKernelGivesJerasuresBytes, ()) {
    const Scheme scheme = any_scheme(any_between(0, 4) == 4 ? max_fragments : 24);
    const std::size_t piece_bytes = any_between(1, 20) * piece_unit_bytes;
    const unsigned seed = any_between(0, 1000);
    for (const Kernel& kernel : supported_kernels()) {
        RC_ASSERT(equals_jerasure(scheme, CodedStripe(scheme, piece_bytes, kernel, seed)));
    }
}

TEST(Kernel, EveryKernelCodesAnyNumberOfOutputsAtEveryAlignment) {
    for (const Kernel& kernel : supported_kernels()) {
        for (unsigned parity = 1; parity <= 17; ++parity) {
            const Scheme scheme{CodeId::ida, 3, parity};
            for (unsigned misalignment = 0; misalignment < 64; ++misalignment) {
                const CodedStripe coded(scheme, 7 * piece_unit_bytes, kernel, misalignment);
                ASSERT_TRUE(equals_jerasure(scheme, coded)) << kernel.name << " " << parity << " " << misalignment;
            }
        }
    }
}

TEST(Kernel, EveryKernelCodesLongPiecesOfAnOddLength) {
    const Scheme scheme = parse_scheme("ida:5+9");
    for (const Kernel& kernel : supported_kernels()) {
        const CodedStripe coded(scheme, 200 * base::KiB + piece_unit_bytes, kernel);
        EXPECT_TRUE(equals_jerasure(scheme, coded)) << kernel.name;
        EXPECT_TRUE(coded.survives({0, 2, 3, 5})) << kernel.name;
    }
}

TEST(Kernel, TheFastestIsChosenUnlessOneIsNamed) {
    EXPECT_EQ(&choose_kernel(""), &supported_kernels().front());
    EXPECT_EQ(choose_kernel("isal").name, "isal");
    EXPECT_EQ(choose_kernel("Jerasure").name, "jerasure");
}

TEST(Kernel, ACpuWithoutGfniUsesIsalAndRefusesGfni) {
    const auto without_gfni = supported_kernels().last(2);
    EXPECT_EQ(choose_kernel("", without_gfni).name, "isal");
    EXPECT_THAT([&] { choose_kernel("gfni", without_gfni); }, fails_with(base::Code::invalid, "this CPU lacks GFNI"));
}

// A process settles on its kernel once, so this needs a fresh one.
void expect_outcome_in_new_process(const char* variable, const char* pattern) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto report = [&] {
        setenv("CKPT_KERNEL", variable, 1);
        try {
            self_test();
            std::cerr << "using " << active_kernel_name();
        } catch (const base::Error& error) {
            std::cerr << (error.code() == base::Code::invalid ? "invalid: " : "other: ") << error.what();
        }
        std::exit(0);
    };
    EXPECT_EXIT(report(), testing::ExitedWithCode(0), pattern);
}

TEST(Kernel, TheEnvironmentForcesOne) {
    expect_outcome_in_new_process("jerasure", "using jerasure");
}

TEST(Kernel, AnUnknownNameInTheEnvironmentIsAnErrorThatListsTheKnownOnes) {
    expect_outcome_in_new_process("turbo", "invalid: CKPT_KERNEL is 'turbo'.*gfni, isal or jerasure");
}

TEST(SelfTest, PassesWithEveryKernel) {
    for (const Kernel& kernel : supported_kernels()) EXPECT_NO_THROW(self_test(kernel)) << kernel.name;
}

// Right, but for one bit of the matrices that `is_hit` picks.
template <bool (*is_hit)(const Matrix&)>
std::unique_ptr<Transform> prepare_faulty(const Matrix& matrix) {
    Matrix faulty = matrix;
    if (is_hit(matrix)) faulty.cells.back() ^= 1;
    return active_kernel().prepare(faulty);
}

bool has_seven_rows(const Matrix& matrix) {
    return matrix.rows == 7;
}

bool is_for_decoding(const Matrix& matrix) {
    return matrix.at(0, 0) != 1;
}

TEST(SelfTest, CatchesAKernelThatEncodesOrDecodesWrongly) {
    const Kernel bad_encoder{"odd", "", prepare_faulty<has_seven_rows>};
    const Kernel bad_decoder{"odd", "", prepare_faulty<is_for_decoding>};
    EXPECT_THAT([&] { self_test(bad_encoder); },
                fails_with(base::Code::failed, "odd coding kernel failed its self-test, encoding ida:9+7"));
    EXPECT_THAT([&] { self_test(bad_decoder); }, fails_with(base::Code::failed, "decoding"));
}

}  // namespace
}  // namespace ckpt::coding
