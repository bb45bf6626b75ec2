/* Linked into every program of a sanitized build, because ranks do not inherit the environment. */
#ifdef __SANITIZE_THREAD__
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ZeroMQ is not instrumented, and hands messages between threads through atomics that TSan therefore cannot see.
 * It decrypts them with libsodium. Of the tests, one exits with its context open, so that nobody joins the saving
 * thread; and one has a signal handler of a single store, which TSan blames for a change of errno. The Fortran
 * runtime takes two locks of its own in either order. */
__attribute__((weak)) const char* __tsan_default_suppressions(void) {
    return "called_from_lib:libzmq.so\n"
           "called_from_lib:libsodium.so\n"
           "race:libzmq.so\n"
           "thread:exit_while_saving\n"
           "signal:on_alarm\n"
           "deadlock:libgfortran.so\n";
}

#ifdef __SANITIZE_THREAD__
/* TSan does not follow mremap, and would hold the last user of an address against the next. It does follow mmap. */
__attribute__((weak)) void* remap_in_sight(void*, size_t, size_t, int) __asm__("mremap");
void* remap_in_sight(void* start, size_t old_size, size_t new_size, int flags) {
    void* place = mmap(NULL, new_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (place == MAP_FAILED) return place;
    return (void*)syscall(SYS_mremap, start, old_size, new_size, flags | MREMAP_FIXED, place);
}
#endif

/* One test preloads libfaketime. */
__attribute__((weak)) const char* __asan_default_options(void) {
    return "verify_asan_link_order=0";
}

__attribute__((weak)) const char* __ubsan_default_options(void) {
    return "print_stacktrace=1";
}

#ifdef __cplusplus
}
#endif
