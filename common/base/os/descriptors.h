// How many files this process may have open. Every connection takes a few, and the usual soft limit is 1024.
#pragma once

#include <sys/resource.h>

#include <algorithm>

namespace ckpt::base {

// Raises the soft limit as far towards `wanted` as the hard one allows, and returns it.
inline rlim_t allow_descriptors(rlim_t wanted = RLIM_INFINITY) {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit raised{std::max(limit.rlim_cur, std::min(limit.rlim_max, wanted)), limit.rlim_max};
    return ::setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

}  // namespace ckpt::base
