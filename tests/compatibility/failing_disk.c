/* A library for LD_PRELOAD that counts the steps by which a program changes files, and fails at one of them.
 *
 *   FAILING_DISK_TRACE=FILE   appends a line for each step: its number, the call and the file's name
 *   FAILING_DISK_CRASH_AT=N   exits with status 99 in place of step N
 *   FAILING_DISK_FULL_AT=N    from step N on, fails every write with ENOSPC
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

enum { crash_status = 99 };

static atomic_long steps_taken;

static long setting(const char* name) {
    const char* value = getenv(name);
    return value ? strtol(value, NULL, 10) : LONG_MAX;
}

static void trace(long step, const char* call, const char* path) {
    const char* file = getenv("FAILING_DISK_TRACE");
    if (!file) return;
    const int fd = open(file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (fd < 0) abort();
    const char* slash = strrchr(path, '/');
    dprintf(fd, "%ld %s %s\n", step, call, slash ? slash + 1 : path);
    close(fd);
}

/* Returns whether the disk is full by now. */
static bool step_on_path(const char* call, const char* path) {
    const long step = ++steps_taken;
    trace(step, call, path);
    if (step == setting("FAILING_DISK_CRASH_AT")) _exit(crash_status);
    return step >= setting("FAILING_DISK_FULL_AT");
}

static bool step_on_file(const char* call, int fd) {
    char link[64];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return step_on_path(call, readlink(link, path, sizeof path - 1) < 0 ? "?" : path);
}

static int no_space(void) {
    errno = ENOSPC;
    return -1;
}

/* The C library's own function. The union is how ISO C turns dlsym's result into a function pointer. */
#define REAL(name)                   \
    ((union {                        \
         void* symbol;               \
         __typeof__(name)* function; \
     }){dlsym(RTLD_NEXT, #name)}     \
         .function)

ssize_t pwrite(int fd, const void* bytes, size_t size, off_t offset) {
    return step_on_file("pwrite", fd) ? no_space() : REAL(pwrite)(fd, bytes, size, offset);
}

ssize_t pwrite64(int fd, const void* bytes, size_t size, off64_t offset) {
    return step_on_file("pwrite", fd) ? no_space() : REAL(pwrite64)(fd, bytes, size, offset);
}

ssize_t pwritev(int fd, const struct iovec* pieces, int count, off_t offset) {
    return step_on_file("pwrite", fd) ? no_space() : REAL(pwritev)(fd, pieces, count, offset);
}

int fsync(int fd) {
    return step_on_file("fsync", fd) ? no_space() : REAL(fsync)(fd);
}

int fdatasync(int fd) {
    return step_on_file("fdatasync", fd) ? no_space() : REAL(fdatasync)(fd);
}

/* The calls below work on a full disk too. */

int ftruncate(int fd, off_t size) {
    step_on_file("ftruncate", fd);
    return REAL(ftruncate)(fd, size);
}

int ftruncate64(int fd, off64_t size) {
    step_on_file("ftruncate", fd);
    return REAL(ftruncate64)(fd, size);
}

int rename(const char* from, const char* to) {
    step_on_path("rename", from);
    return REAL(rename)(from, to);
}

int unlink(const char* path) {
    step_on_path("unlink", path);
    return REAL(unlink)(path);
}

int unlinkat(int folder, const char* path, int flags) {
    step_on_path("unlink", path);
    return REAL(unlinkat)(folder, path, flags);
}

int remove(const char* path) {
    step_on_path("unlink", path);
    return REAL(remove)(path);
}
