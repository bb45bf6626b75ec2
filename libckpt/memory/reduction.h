// Makes a group's parity, and rebuilds its lost members, with the work and the traffic spread over all of them.
//
// It is an all-to-all reduction. The members' data is cut into stripes, and each stripe has one member as its root, in
// turn. The root gets the others' cells, reduces them to the stripe's parity, or to its syndromes and from those the
// lost cells, and hands each result to the member that keeps it. So a cell travels once, however many parities it is
// in, and a member needs room for one stripe.
#pragma once

#include "libckpt/memory/group_code.h"
#include "libckpt/team/team.h"

namespace ckpt::memory {

// Where each member's bytes are in the stripes. Members count from 0, in the group's order. Data that is shorter than
// another member's ends in zeros, which are neither kept nor sent.
class Striping {
public:
    struct Range {
        std::uint64_t offset = 0;
        std::size_t size_bytes = 0;
    };

    explicit Striping(const schemas::MemoryGroup& group);

    unsigned members() const { return sizes_bytes_.size(); }
    // A round is one stripe for each root.
    std::uint64_t rounds() const { return rounds_; }
    std::size_t cell_bytes() const { return cell_bytes_; }
    unsigned column_of(unsigned member, unsigned root) const;

    Range data(unsigned member, std::uint64_t round, unsigned root) const;
    Range parity(unsigned member, std::uint64_t round, unsigned root) const;
    std::uint64_t parity_bytes(unsigned member) const { return rounds_ * parity_cells_[member].back() * cell_bytes_; }

private:
    using Sums = std::vector<std::vector<unsigned>>;  // by member: the cells before each root's, and then of all
    Range range_in(const Sums& cells, unsigned member, std::uint64_t round, unsigned root) const;

    std::vector<std::uint64_t> sizes_bytes_;
    bool rotates_;
    unsigned first_parity_column_ = 0;
    Sums data_cells_;
    Sums parity_cells_;
    std::uint64_t rounds_ = 0;
    std::size_t cell_bytes_ = 0;
};

// The data and the parity that one rank keeps. The group and its striping fix their sizes.
struct Share {
    base::ByteSpan data{};
    base::ByteSpan parity{};
};

// The group's members call these together. The first fills the parity. The second fills all of a share whose member is
// among the `lost`, which are in rising order.
void encode(team::Team& team, const schemas::MemoryGroup& group, const Share& mine);
void rebuild(team::Team& team, const schemas::MemoryGroup& group, std::span<const unsigned> lost, const Share& mine);

unsigned member_of(const schemas::MemoryGroup& group, unsigned rank);

}  // namespace ckpt::memory
