// Our codes, ISA-L and Jerasure, each set up to do the same work on the same memory.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/coding/kernel.h"

namespace ckpt::bench {

// Encoding makes every parity piece. Decoding rebuilds as many data pieces, the first ones, beside the others.
enum class Action { encode, decode };

// `avx2` is what ISA-L would run if the CPU lacked AVX-512. Only for x86 CPUs with AVX2.
enum class IsalCode { fastest, avx2 };

// "gfni/avx2", "isal".
std::string label_of(const coding::Kernel& kernel);

// Stripes of random data with their parity, handed out in rotation. With enough of them, none is still in cache.
class Stripes {
public:
    struct Stripe {
        base::ByteSpan data;
        std::vector<base::ByteSpan> to_encode;  // as Code::encode() takes them
        std::vector<base::ByteView> to_decode;  // as Code::decode() takes them
        std::vector<std::byte*> pieces;         // one for each fragment
    };

    Stripes(const coding::Scheme& scheme, std::size_t piece_bytes, std::size_t count);

    const coding::Scheme& scheme() const { return scheme_; }
    std::size_t piece_bytes() const { return piece_bytes_; }
    const Stripe& next();

    // Wipes the outputs of the next stripe, and throws unless the contender brings them back.
    void verify(Action action, const std::function<void()>& contender);

private:
    coding::Scheme scheme_;
    std::size_t piece_bytes_;
    base::Buffer memory_;
    std::vector<Stripe> stripes_;
    std::size_t next_ = 0;
};

// Each call of a contender codes the next stripe. The libraries get their matrix and tables made beforehand.
std::function<void()> our_contender(Stripes& stripes, Action action, const coding::Kernel& kernel);
std::function<void()> isal_contender(Stripes& stripes, Action action, IsalCode code = IsalCode::fastest);
std::function<void()> jerasure_contender(Stripes& stripes, Action action);

}  // namespace ckpt::bench
