// The user's choice of links between ranks.
#pragma once

#include "common/net/mesh/mesh.h"

namespace ckpt::bsp {

// Reads CKPT_RANK_LINKS. Throws Code::invalid, so a launcher calls it too, before it starts any rank.
net::Mesh::Links chosen_links();

}  // namespace ckpt::bsp
