// The process above one rank, which starts it, passes signals on, and leaves nothing of it behind.
//
// Its real user is the node's and its effective user is the rank's. So with no privilege it can signal the rank and
// delete the rank's files, while the rank can neither signal nor trace it. Orphans come to it rather than to init.
#pragma once

#include "em/isolation/warden_order.h"

namespace ckpt::em {

// Call this in a new fork that has those two users and has every signal blocked.
[[noreturn]] void run_warden(const WardenFiles& files);

}  // namespace ckpt::em
