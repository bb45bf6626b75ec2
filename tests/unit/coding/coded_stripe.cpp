#include "tests/unit/coding/coded_stripe.h"

#include <cstdint>
#include <cstring>

namespace ckpt::coding {
namespace {

constexpr std::size_t line_bytes = 64;

// Whole words at a time, for speed.
Bytes noise(std::size_t size, std::uint64_t state) {
    Bytes bytes(base::divide_up(size, sizeof state) * sizeof state);
    for (std::byte *at = bytes.data(), *end = at + bytes.size(); at != end; at += sizeof state) {
        state = state * 6364136223846793005 + 1442695040888963407;
        const std::uint64_t word = state ^ state >> 32;
        std::memcpy(at, &word, sizeof word);
    }
    return bytes;
}

}  // namespace

DirtyBuffer::DirtyBuffer(std::size_t size, unsigned seed, std::size_t misalignment)
    : memory_(noise(size + 5 * line_bytes, seed)) {
    const std::size_t to_next_line = line_bytes - reinterpret_cast<std::uintptr_t>(memory_.data()) % line_bytes;
    span_ = std::span(memory_).subspan(line_bytes + to_next_line + misalignment % line_bytes, size);
    // The same seed gives the same bytes, wherever the allocator has put them.
    if (size != 0) std::memmove(span_.data(), memory_.data(), size);
    original_ = memory_;
}

bool DirtyBuffer::guards_are_intact() const {
    const std::size_t start = span_.data() - memory_.data();
    const std::size_t end = start + span_.size();
    return same(std::span(memory_).first(start), std::span(original_).first(start)) &&
           same(std::span(memory_).subspan(end), std::span(original_).subspan(end));
}

CodedStripe::CodedStripe(const Scheme& scheme, std::size_t piece_bytes, const Kernel& kernel, unsigned seed)
    : code(make_code(scheme, kernel)), stripe(scheme.data * piece_bytes, seed, seed) {
    std::vector<base::ByteSpan> outputs;
    for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
        outputs.push_back(pieces.emplace_back(piece_bytes, seed + fragment + 1, seed + 7 * fragment).span());
    }
    code->encode(stripe.span(), outputs);
}

std::vector<base::ByteView> CodedStripe::without(const std::vector<unsigned>& lost) const {
    std::vector<base::ByteView> views;
    views.reserve(pieces.size());
    for (const DirtyBuffer& piece : pieces) views.emplace_back(piece.span());
    for (const unsigned fragment : lost) views[fragment] = {};
    return views;
}

bool CodedStripe::survives(const std::vector<unsigned>& lost) const {
    const DirtyBuffer decoded(stripe.span().size(), 0xd1127, lost.size());
    code->decode(without(lost), decoded.span());
    return same(decoded.span(), stripe.span()) && decoded.guards_are_intact();
}

bool same(base::ByteView left, base::ByteView right) {
    return left.size() == right.size() && (left.empty() || std::memcmp(left.data(), right.data(), left.size()) == 0);
}

}  // namespace ckpt::coding
