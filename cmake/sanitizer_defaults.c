/* Linked into every program of a sanitized build, because ranks do not inherit the environment. */
#ifdef __cplusplus
extern "C" {
#endif

/* ZeroMQ is not instrumented, and hands messages between threads through atomics that TSan therefore cannot see. */
__attribute__((weak)) const char* __tsan_default_suppressions(void) {
    return "called_from_lib:libzmq.so\n"
           "race:libzmq.so\n";
}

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
