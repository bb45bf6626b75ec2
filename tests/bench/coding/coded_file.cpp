#include "tests/bench/coding/coded_file.h"

#include <cstring>

#include "common/base/digest.h"
#include "common/coding/kernel.h"
#include "tests/bench/support/figures.h"

namespace ckpt::bench {
namespace {

constexpr std::size_t page_bytes = 4096;

void fill_with_noise(base::ByteSpan bytes) {
    std::uint64_t state = 1;
    for (std::size_t at = 0; at < bytes.size(); at += sizeof state) {
        state = state * 6364136223846793005 + 1442695040888963407;
        const std::uint64_t word = state ^ state >> 32;
        std::memcpy(&bytes[at], &word, sizeof word);
    }
}

}  // namespace

std::string_view name_of(Task task) {
    return task == Task::encode ? "Encode" : task == Task::decode ? "Decode" : "Rebuild";
}

CodedFile::CodedFile(const coding::Scheme& scheme, std::size_t size_bytes, std::size_t stripe_bytes)
    : scheme_(scheme), size_bytes_(size_bytes) {
    const std::size_t fragment_bytes = base::divide_up(size_bytes, scheme.data * page_bytes) * page_bytes;
    const std::size_t piece_bytes = base::divide_up(stripe_bytes, scheme.data * page_bytes) * page_bytes;
    memory_ = base::Buffer(scheme.fragments() * fragment_bytes + page_bytes);
    const std::size_t to_page = -reinterpret_cast<std::uintptr_t>(memory_.span().data()) % page_bytes;
    const base::ByteSpan data = memory_.span().subspan(to_page, scheme.data * fragment_bytes);
    const base::ByteSpan parity = memory_.span().subspan(to_page + data.size());
    fill_with_noise(data);

    const auto reference = coding::make_code(scheme, coding::choose_kernel("isal"));
    for (std::size_t at = 0; at < fragment_bytes; at += piece_bytes) {
        const std::size_t size = std::min(piece_bytes, fragment_bytes - at);
        add_stripe(data.subspan(at * scheme.data, size * scheme.data), parity.subspan(at * scheme.parity), *reference);
    }
}

void CodedFile::add_stripe(base::ByteSpan data, base::ByteSpan parity, const coding::Code& code) {
    const std::size_t piece_bytes = data.size() / scheme_.data;
    std::vector<base::ByteSpan>& pieces = pieces_.emplace_back();
    for (unsigned i = 0; i < scheme_.data; ++i) pieces.push_back(data.subspan(i * piece_bytes, piece_bytes));
    for (unsigned i = 0; i < scheme_.parity; ++i) pieces.push_back(parity.subspan(i * piece_bytes, piece_bytes));
    code.encode(data, pieces);
    std::ranges::transform(pieces, std::back_inserter(digests_.emplace_back()), base::digest_of);

    const auto only = [&](Task task, bool made) {
        std::vector<base::ByteSpan> some(pieces.size());
        for (unsigned i = 0; i < pieces.size(); ++i) some[i] = makes(task, i) == made ? pieces[i] : base::ByteSpan();
        return some;
    };
    const auto given_to = [&](Task task) {
        const std::vector<base::ByteSpan> given = only(task, false);
        return std::vector<base::ByteView>(given.begin(), given.end());
    };
    encodings_.push_back({data, only(Task::encode, true)});
    decodings_.push_back({given_to(Task::decode), data});
    rebuildings_.push_back({given_to(Task::rebuild), only(Task::rebuild, true)});
}

bool CodedFile::makes(Task task, unsigned fragment) const {
    const unsigned data_made = task == Task::encode ? 0 : task == Task::decode ? scheme_.parity : scheme_.parity / 2;
    return fragment < data_made || fragment >= scheme_.data + data_made;
}

void CodedFile::spoil(Task task) const {
    for (const auto& pieces : pieces_) {
        for (unsigned i = 0; i < pieces.size(); ++i) {
            for (std::size_t at = 0; makes(task, i) && at < pieces[i].size(); at += page_bytes)
                pieces[i][at] ^= std::byte{1};
        }
    }
}

void CodedFile::run(Task task, coding::Coder& coder, const coding::Code& code, std::size_t stripes_per_batch) const {
    for (std::size_t first = 0; first < pieces_.size(); first += stripes_per_batch) {
        const std::size_t count = std::min(stripes_per_batch, pieces_.size() - first);
        if (task == Task::encode) coder.encode(code, {&encodings_[first], count});
        if (task == Task::decode) coder.decode(code, {&decodings_[first], count});
        if (task == Task::rebuild) coder.rebuild_and_hash(code, {&rebuildings_[first], count});
    }
}

void CodedFile::check(Task task) const {
    for (std::size_t stripe = 0; stripe < pieces_.size(); ++stripe) {
        for (unsigned i = 0; i < scheme_.fragments(); ++i) {
            if (!makes(task, i) || base::digest_of(pieces_[stripe][i]) == digests_[stripe][i]) continue;
            base::fail(base::Code::failed, "{} {} gave wrong bytes for fragment {}", name_of(task), to_string(scheme_),
                       i);
        }
    }
}

double CodedFile::seconds_for(Task task, coding::Coder& coder, const coding::Code& code,
                              std::size_t stripes_per_batch) const {
    spoil(task);
    const double seconds = seconds_of([&] { run(task, coder, code, stripes_per_batch); });
    check(task);
    return seconds;
}

}  // namespace ckpt::bench
