// Giving up root.
#pragma once

#include <sys/types.h>

namespace ckpt::em {

// Takes on these ids and no other groups, with no way back to root. Returns false, with errno, if it could not.
[[nodiscard]] bool switch_to(uid_t user, gid_t group);

// Finds out by trying it in a child process, since even root may be refused in a container.
bool can_switch_to(uid_t user, gid_t group);

}  // namespace ckpt::em
