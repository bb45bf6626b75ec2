/* Which kinds of socket link this rank to the others, found by looking at its descriptors. */
#pragma once

#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

static inline int is_rank_name(int (*name_of)(int, struct sockaddr*, socklen_t*), int descriptor) {
    static const char prefix[] = "\0ckpt-rank-";
    struct sockaddr_un name = {0};
    socklen_t size = sizeof name;
    return name_of(descriptor, (struct sockaddr*)&name, &size) == 0 && name.sun_family == AF_UNIX &&
           memcmp(name.sun_path, prefix, sizeof prefix - 1) == 0;
}

/* "unix" if any is a Unix socket, else "tcp". */
static inline const char* own_links(void) {
    for (int descriptor = 0; descriptor < 1024; descriptor++) {
        if (is_rank_name(getsockname, descriptor) || is_rank_name(getpeername, descriptor)) return "unix";
    }
    return "tcp";
}
