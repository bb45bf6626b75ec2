#include "tests/bench/coding/coding_contenders.h"

#include <isa-l/erasure_code.h>
#include <jerasure.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <random>

#include "common/base/error.h"
#include "common/coding/vector_state.h"

namespace ckpt::bench {
namespace {

// Page-aligned, which suits both libraries best.
base::ByteSpan random_pages(const base::Buffer& memory, std::size_t size, std::size_t page_bytes) {
    void* start = memory.span().data();
    std::size_t room = memory.size();
    const base::ByteSpan pages(static_cast<std::byte*>(std::align(page_bytes, size, start, room)), size);
    std::mt19937_64 random;
    for (std::size_t at = 0; at < size; at += sizeof(std::uint64_t)) {
        const std::uint64_t word = random();
        std::memcpy(&pages[at], &word, sizeof word);
    }
    return pages;
}

// An action as the libraries see it: a matrix from one run of fragments to another.
struct Product {
    unsigned first_input;
    unsigned first_output;
    coding::Matrix matrix;
};

std::vector<unsigned> run_of(unsigned first, unsigned count) {
    std::vector<unsigned> fragments(count);
    std::iota(fragments.begin(), fragments.end(), first);
    return fragments;
}

Product product_of(const coding::Scheme& scheme, Action action) {
    if (action == Action::encode) {
        return {0, scheme.data, coding::encoding_matrix(scheme.data, run_of(scheme.data, scheme.parity))};
    }
    return {scheme.parity, 0, coding::decoding_matrix(run_of(scheme.parity, scheme.data), run_of(0, scheme.parity))};
}

template <typename Byte>
Byte** pieces_from(const Stripes::Stripe& stripe, unsigned first) {
    return reinterpret_cast<Byte**>(const_cast<std::byte**>(&stripe.pieces[first]));
}

}  // namespace

std::string label_of(const coding::Kernel& kernel) {
    return fmt::format("{}{}{}", kernel.name, kernel.variant.empty() ? "" : "/", kernel.variant);
}

Stripes::Stripes(const coding::Scheme& scheme, std::size_t piece_bytes, std::size_t count)
    : scheme_(scheme), piece_bytes_(piece_bytes), stripes_(count) {
    constexpr std::size_t page_bytes = 4096;
    const std::size_t size = count * scheme.fragments() * piece_bytes;
    memory_ = base::Buffer(size + page_bytes);
    base::ByteSpan rest = random_pages(memory_, size, page_bytes);

    const auto code = coding::make_code(scheme);
    for (Stripe& stripe : stripes_) {
        stripe.data = rest.first(scheme.data * piece_bytes);
        for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
            const base::ByteSpan piece = rest.first(piece_bytes);
            rest = rest.subspan(piece_bytes);
            stripe.pieces.push_back(piece.data());
            stripe.to_encode.push_back(fragment < scheme.data ? base::ByteSpan() : piece);
            stripe.to_decode.emplace_back(fragment < scheme.parity ? base::ByteSpan() : piece);
        }
        code->encode(stripe.data, stripe.to_encode);
    }
}

const Stripes::Stripe& Stripes::next() {
    const Stripe& stripe = stripes_[next_];
    if (++next_ == stripes_.size()) next_ = 0;
    return stripe;
}

void Stripes::verify(Action action, const std::function<void()>& contender) {
    const base::ByteSpan outputs(stripes_[next_].pieces[product_of(scheme_, action).first_output],
                                 scheme_.parity * piece_bytes_);
    const std::vector<std::byte> expected(outputs.begin(), outputs.end());
    std::ranges::fill(outputs, std::byte{0});
    contender();
    if (!std::ranges::equal(outputs, expected)) base::fail(base::Code::failed, "the contenders give different bytes");
}

std::function<void()> our_contender(Stripes& stripes, Action action, const coding::Kernel& kernel) {
    const std::shared_ptr<const coding::Code> code = coding::make_code(stripes.scheme(), kernel);
    return [&stripes, action, code] {
        const Stripes::Stripe& stripe = stripes.next();
        if (action == Action::encode) {
            code->encode(stripe.data, stripe.to_encode);
        } else {
            code->decode(stripe.to_decode, stripe.data);
        }
    };
}

std::function<void()> isal_contender(Stripes& stripes, Action action, [[maybe_unused]] IsalCode code) {
    auto* encode = ec_encode_data;
#if defined(__x86_64__)
    if (code == IsalCode::avx2) encode = ec_encode_data_avx2;
#endif
    Product product = product_of(stripes.scheme(), action);
    const int inputs = static_cast<int>(product.matrix.columns);
    const int outputs = static_cast<int>(product.matrix.rows);
    std::vector<unsigned char> tables(32 * product.matrix.cells.size());
    ec_init_tables(inputs, outputs, product.matrix.cells.data(), tables.data());
    return [=, &stripes]() mutable {
        const Stripes::Stripe& stripe = stripes.next();
        encode(static_cast<int>(stripes.piece_bytes()), inputs, outputs, tables.data(),
               pieces_from<unsigned char>(stripe, product.first_input),
               pieces_from<unsigned char>(stripe, product.first_output));
        // Or Jerasure, in its turn, would be slowed down and flatter us.
        coding::clear_upper_vector_state();
    };
}

std::function<void()> jerasure_contender(Stripes& stripes, Action action) {
    const Product product = product_of(stripes.scheme(), action);
    std::vector<int> cells(product.matrix.cells.begin(), product.matrix.cells.end());
    return [=, &stripes]() mutable {
        const Stripes::Stripe& stripe = stripes.next();
        jerasure_matrix_encode(static_cast<int>(product.matrix.columns), static_cast<int>(product.matrix.rows),
                               /*w=*/8, cells.data(), pieces_from<char>(stripe, product.first_input),
                               pieces_from<char>(stripe, product.first_output),
                               static_cast<int>(stripes.piece_bytes()));
    };
}

}  // namespace ckpt::bench
