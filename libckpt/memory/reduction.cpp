#include "libckpt/memory/reduction.h"

#include <algorithm>
#include <array>

#include "common/coding/kernel.h"

namespace ckpt::memory {
namespace {

using schemas::MemoryCode;
using schemas::MemoryGroup;

// The size of one message. It is small enough that a root's stripe is still in cache when it is reduced.
constexpr std::size_t column_bytes = 256 * base::KiB;

class Messages {
public:
    Messages(team::Team& team, const MemoryGroup& group) : team_(team), group_(group) {}

    void send(unsigned member, base::ByteView bytes) {
        if (!bytes.empty()) sends_.push_back({group_.members[member], bytes});
    }
    void expect(unsigned member, base::ByteSpan room) {
        if (!room.empty()) receives_.push_back({group_.members[member], room});
    }
    void flush() {
        team_.transfer(sends_, receives_);
        sends_.clear();
        receives_.clear();
    }

private:
    team::Team& team_;
    const MemoryGroup& group_;
    std::vector<team::Send> sends_;
    std::vector<team::Receive> receives_;
};

// Encoding and rebuilding differ only in which halves of which columns are known.
class Reduction {
public:
    Reduction(team::Team& team, const MemoryGroup& group, std::span<const unsigned> lost, const Share& mine)
        : striping_(group), messages_(team, group), lost_(lost), mine_(mine), me_(member_of(group, team.rank())) {
        std::vector<unsigned> lost_columns;
        for (const unsigned member : lost) lost_columns.push_back(striping_.column_of(member, me_));
        std::sort(lost_columns.begin(), lost_columns.end());
        code_ = make_group_code(group.code, striping_.members(), lost_columns);
        const std::size_t width = (code_->data_cells(0) + code_->parity_cells(0)) * striping_.cell_bytes();
        stripe_ = base::Buffer(striping_.members() * width);
        for (unsigned column = 0; column < striping_.members(); ++column) {
            std::byte* start = stripe_.span().data() + column * width;
            columns_.push_back({start, start + code_->data_cells(column) * striping_.cell_bytes()});
        }
    }

    // The results of one round travel with the cells of the next.
    void run() {
        for (std::uint64_t round = 0; round < striping_.rounds(); ++round) {
            post(round, true);
            messages_.flush();
            solve(round);
            post(round, false);
        }
        messages_.flush();
    }

private:
    bool is_known(unsigned member, bool is_parity) const {
        return lost_.empty() ? !is_parity : std::ranges::count(lost_, member) == 0;
    }

    base::ByteSpan in_share(std::uint64_t round, unsigned root, bool is_parity) const {
        const Striping::Range range = is_parity ? striping_.parity(me_, round, root) : striping_.data(me_, round, root);
        return (is_parity ? mine_.parity : mine_.data).subspan(range.offset, range.size_bytes);
    }

    base::ByteSpan in_stripe(std::uint64_t round, unsigned member, bool is_parity) const {
        const Column& column = columns_[striping_.column_of(member, me_)];
        return is_parity ? std::span(column.parity, striping_.parity(member, round, me_).size_bytes)
                         : std::span(column.data, striping_.data(member, round, me_).size_bytes);
    }

    // What is known goes to the roots, and the rest comes back from them.
    void post(std::uint64_t round, bool known) {
        for (unsigned distance = 1; distance < striping_.members(); ++distance) {
            const unsigned other = (me_ + distance) % striping_.members();
            for (const bool is_parity : {false, true}) {
                if (is_known(me_, is_parity) == known) {
                    const base::ByteSpan own = in_share(round, other, is_parity);
                    if (known) {
                        messages_.send(other, own);
                    } else {
                        messages_.expect(other, own);
                    }
                }
                if (is_known(other, is_parity) == known) {
                    const base::ByteSpan theirs = in_stripe(round, other, is_parity);
                    if (known) {
                        messages_.expect(other, theirs);
                    } else {
                        messages_.send(other, theirs);
                    }
                }
            }
        }
    }

    // This member's own column is worked on where it is kept, unless its data ends inside it.
    void solve(std::uint64_t round) {
        std::vector<Column> columns = columns_;
        Column& own = columns[striping_.column_of(me_, me_)];
        const base::ByteSpan data = in_share(round, me_, false);
        const bool is_whole = own.data + data.size() == own.parity;
        if (!is_whole && is_known(me_, false)) std::copy(data.begin(), data.end(), own.data);
        for (unsigned member = 0; member < striping_.members(); ++member) {
            const Column& column = columns_[striping_.column_of(member, me_)];
            std::fill(column.data + in_stripe(round, member, false).size(), column.parity, std::byte{0});
        }
        own = {is_whole ? data.data() : own.data, in_share(round, me_, true).data()};
        code_->solve(columns, striping_.cell_bytes());
        if (!is_whole && !is_known(me_, false)) std::copy_n(own.data, data.size(), data.begin());
    }

    Striping striping_;
    Messages messages_;
    std::span<const unsigned> lost_;
    Share mine_;
    unsigned me_;
    std::unique_ptr<GroupCode> code_;
    base::Buffer stripe_;
    std::vector<Column> columns_;
};

// Algorithm 1 of Bautista-Gomez et al.: a member weighs each of its blocks once for every member, and each adds up
// what it is sent.
void encode_by_products(team::Team& team, const MemoryGroup& group, const Share& mine) {
    constexpr std::size_t block_bytes = column_bytes / 2;
    const unsigned members = group.members.size();
    const unsigned me = member_of(group, team.rank());
    coding::Matrix weights{members, 1};
    for (unsigned member = 0; member < members; ++member) weights.cells.push_back(coding::coefficient(member, me));
    const auto weigh = coding::active_kernel().prepare(weights);
    const auto add = coding::active_kernel().prepare({1, members, std::vector<std::uint8_t>(members, 1)});

    const std::size_t width = std::min(block_bytes, mine.parity.size());
    const base::Buffer room((2 * members + 1) * width);
    std::vector<std::byte*> products;
    std::vector<std::byte*> terms;
    for (unsigned member = 0; member < members; ++member) {
        products.push_back(room.span().data() + member * width);
        terms.push_back(member == me ? products[me] : room.span().data() + (members + member) * width);
    }
    std::byte* block = room.span().data() + 2 * members * width;

    Messages messages(team, group);
    for (std::uint64_t offset = 0; offset < mine.parity.size(); offset += width) {
        const std::size_t size = std::min(width, mine.parity.size() - offset);
        const auto filled_by = [&](unsigned member) {
            return std::min<std::uint64_t>(size, std::max(group.sizes_bytes[member], offset) - offset);
        };
        const std::byte* source = mine.data.data() + std::min<std::uint64_t>(offset, mine.data.size());
        if (filled_by(me) < size) {
            std::fill(std::copy_n(source, filled_by(me), block), block + size, std::byte{0});
            source = block;
        }
        weigh->apply(std::array{source}, products, 0, size);
        for (unsigned distance = 1; distance < members; ++distance) {
            const unsigned other = (me + distance) % members;
            messages.send(other, {products[other], filled_by(me)});
            messages.expect(other, {terms[other], filled_by(other)});
            std::fill(terms[other] + filled_by(other), terms[other] + size, std::byte{0});
        }
        messages.flush();
        add->apply(terms, std::array{mine.parity.data() + offset}, 0, size);
    }
}

}  // namespace

Striping::Striping(const MemoryGroup& group)
    : sizes_bytes_(group.sizes_bytes), rotates_(!group.dedicated && group.code != MemoryCode::rs) {
    const auto code = make_group_code(group.code, members());
    while (first_parity_column_ + 1 < members() && code->parity_cells(first_parity_column_) == 0)
        ++first_parity_column_;
    std::uint64_t depth_bytes = 0;  // that one cell of every round must have, together
    for (unsigned member = 0; member < members(); ++member) {
        std::vector<unsigned>& data = data_cells_.emplace_back(1, 0);
        std::vector<unsigned>& parity = parity_cells_.emplace_back(1, 0);
        for (unsigned root = 0; root < members(); ++root) {
            data.push_back(data.back() + code->data_cells(column_of(member, root)));
            parity.push_back(parity.back() + code->parity_cells(column_of(member, root)));
        }
        if (data.back() > 0) depth_bytes = std::max(depth_bytes, base::divide_up(sizes_bytes_[member], data.back()));
    }
    rounds_ = base::divide_up(depth_bytes, column_bytes / (code->data_cells(0) + code->parity_cells(0)));
    if (rounds_ > 0)
        cell_bytes_ = base::divide_up(depth_bytes, rounds_ * coding::piece_unit_bytes) * coding::piece_unit_bytes;
}

// A root keeps the first parity of its stripe, which then need not travel.
unsigned Striping::column_of(unsigned member, unsigned root) const {
    return rotates_ ? (member + members() - root + first_parity_column_) % members() : member;
}

Striping::Range Striping::range_in(const Sums& cells, unsigned member, std::uint64_t round, unsigned root) const {
    const std::vector<unsigned>& before = cells[member];
    return {(round * before.back() + before[root]) * cell_bytes_, (before[root + 1] - before[root]) * cell_bytes_};
}

Striping::Range Striping::data(unsigned member, std::uint64_t round, unsigned root) const {
    const Range padded = range_in(data_cells_, member, round, root);
    const std::uint64_t offset = std::min(padded.offset, sizes_bytes_[member]);
    return {offset, std::min<std::uint64_t>(padded.size_bytes, sizes_bytes_[member] - offset)};
}

Striping::Range Striping::parity(unsigned member, std::uint64_t round, unsigned root) const {
    return range_in(parity_cells_, member, round, root);
}

unsigned member_of(const MemoryGroup& group, unsigned rank) {
    return std::ranges::find(group.members, rank) - group.members.begin();
}

void encode(team::Team& team, const MemoryGroup& group, const Share& mine) {
    if (group.code == MemoryCode::copy) return;
    group.code == MemoryCode::rs ? encode_by_products(team, group, mine) : Reduction(team, group, {}, mine).run();
}

void rebuild(team::Team& team, const MemoryGroup& group, std::span<const unsigned> lost, const Share& mine) {
    if (!lost.empty()) Reduction(team, group, lost, mine).run();
}

}  // namespace ckpt::memory
