#include "em/isolation/user_switch.h"

#include <grp.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>

namespace ckpt::em {

bool switch_to(uid_t user, gid_t group) {
    if (::setgroups(0, nullptr) != 0 || ::setresgid(group, group, group) != 0 || ::setresuid(user, user, user) != 0)
        return false;
    // Secure bits can make a process keep its capabilities across the switch, so check that there is no way back to
    // root.
    if (::setuid(0) != 0) return true;
    errno = EPERM;
    return false;
}

bool can_switch_to(uid_t user, gid_t group) {
    const pid_t child = ::fork();
    if (child == 0) ::_exit(switch_to(user, group) ? 0 : 1);
    int status = -1;
    return child > 0 && TEMP_FAILURE_RETRY(::waitpid(child, &status, 0)) == child && status == 0;
}

}  // namespace ckpt::em
