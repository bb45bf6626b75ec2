// How a rank of a Mesh tells the others where it listens. No I/O. Private to this folder.
#pragma once

#include <string>
#include <vector>

#include "common/base/ids.h"
#include "common/net/address.h"

namespace ckpt::net {

// Goes up with any change to what ranks say to each other. In protocol 1 a card was a bare address.
constexpr unsigned mesh_protocol = 2;

// The name of a Unix socket in the abstract namespace, which needs no folder that the ranks' users share and leaves no
// file.
using LocalName = base::FixedBytes<struct LocalNameTag, 16>;

struct Card {
    Address address{};
    LocalName local_name{};     // empty for a rank that takes TCP alone
    base::Digest name_space{};  // where that name is known: the machine's boot and its network namespace

    // "protocol:2 192.0.2.7:7480", and then the name and its space if there is one.
    std::string text() const;
};

// Throws Code::failed for a card of another protocol, and Code::damaged for one that cannot be read.
std::vector<Card> read_cards(const std::vector<std::string>& texts, unsigned own_rank);

// Whether a Unix socket links them. Their address alone does not tell: containers on two machines may have the same.
bool are_neighbours(const Card& one, const Card& other);

base::Error lost_link(unsigned own_rank, unsigned other_rank, const Card& other);

}  // namespace ckpt::net
