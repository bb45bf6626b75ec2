#include "tests/bench/memory/gather_to_root.h"

#include <algorithm>

namespace ckpt::bench {

GatherToRoot::GatherToRoot(team::Team& team, const schemas::MemoryGroup& group)
    : team_(team), group_(group), striping_(group) {
    for (unsigned member = 0; team.rank() == 0 && member < team.size(); ++member) {
        data_.emplace_back(group.sizes_bytes[member] + 4 * base::MiB);
        parity_.emplace_back(striping_.parity_bytes(member));
    }
}

// In messages of the same size as the collective algorithm's.
void GatherToRoot::move(std::span<const unsigned> lost, const memory::Share& mine, bool known) {
    constexpr std::size_t message_bytes = 256 * base::KiB;
    std::vector<team::Send> sends;
    std::vector<team::Receive> receives;
    const auto post = [&](unsigned peer, base::ByteSpan bytes, bool is_send) {
        for (std::size_t at = 0; at < bytes.size(); at += message_bytes) {
            const base::ByteSpan piece = bytes.subspan(at, std::min(message_bytes, bytes.size() - at));
            is_send ? sends.push_back({peer, piece}) : receives.push_back({peer, piece});
        }
    };
    for (unsigned member = 0; member < team_.size(); ++member) {
        for (const bool is_parity : {false, true}) {
            if ((lost.empty() ? !is_parity : std::ranges::count(lost, member) == 0) != known) continue;
            const base::ByteSpan own = is_parity ? mine.parity : mine.data;
            if (team_.rank() != 0) {
                if (member == team_.rank()) post(0, own, known);
                continue;
            }
            const base::ByteSpan copy =
                is_parity ? std::span(parity_[member]) : std::span(data_[member]).first(group_.sizes_bytes[member]);
            if (member != 0) {
                post(member, copy, !known);
            } else {
                std::ranges::copy(known ? own : copy, (known ? copy : own).begin());
            }
        }
    }
    team_.transfer(sends, receives);
}

void GatherToRoot::solve(std::span<const unsigned> lost, unsigned root) {
    std::vector<unsigned> lost_columns;
    for (const unsigned member : lost) lost_columns.push_back(striping_.column_of(member, root));
    std::sort(lost_columns.begin(), lost_columns.end());
    const auto code = memory::make_group_code(group_.code, team_.size(), lost_columns);
    std::vector<memory::Column> columns(team_.size());
    for (std::uint64_t round = 0; round < striping_.rounds(); ++round) {
        for (unsigned member = 0; member < team_.size(); ++member) {
            columns[striping_.column_of(member, root)] = {
                data_[member].data() + striping_.data(member, round, root).offset,
                parity_[member].data() + striping_.parity(member, round, root).offset};
        }
        code->solve(columns, striping_.cell_bytes());
    }
}

void GatherToRoot::run(std::span<const unsigned> lost, const memory::Share& mine) {
    move(lost, mine, true);
    for (unsigned root = 0; team_.rank() == 0 && root < team_.size(); ++root) solve(lost, root);
    move(lost, mine, false);
}

}  // namespace ckpt::bench
