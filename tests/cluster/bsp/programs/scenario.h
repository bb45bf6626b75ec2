/* What the test programs share. Each holds several scenarios, and runs the one that its first argument names. */
#pragma once

#include <bsp.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : bsp_abort("%s:%d: %s", __FILE__, __LINE__, #condition))

/* For main. A scenario that is misspelt must not pass, so only one that has run prints "done". */
#define SCENARIO(name) \
    if (argc > 1 && strcmp(argv[1], #name) == 0) return name(), puts("done"), 0
#define PARALLEL_SCENARIO(name) \
    if (argc > 1 && strcmp(argv[1], #name) == 0) return bsp_begin(bsp_nprocs()), name(), bsp_end(), puts("done"), 0

static inline int self(void) {
    return (int)bsp_pid();
}

static inline int last(void) {
    return (int)bsp_nprocs() - 1;
}

static inline int next(void) {
    return self() == last() ? 0 : self() + 1;
}

static inline int previous(void) {
    return self() == 0 ? last() : self() - 1;
}
