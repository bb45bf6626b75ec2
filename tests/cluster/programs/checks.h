/* What the programs that test the API share. Each runs the scenario that its first argument names. */
#pragma once

#include <ckpt/ckpt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void check_at(int holds, const char* file, int line, const char* text) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s; the last error was: %s\n", file, line, text, ckpt_last_error());
    exit(1);
}

#define CHECK(condition) check_at((condition), __FILE__, __LINE__, #condition)
#define OK(call) CHECK((call) == CKPT_OK)
#define FAILS(call, status, message) CHECK((call) == (status) && strstr(ckpt_last_error(), (message)) != NULL)

/* For main. A scenario that is misspelt must not pass, so only one that has run prints "done". */
#define SCENARIO(name) \
    if (argc > 1 && strcmp(argv[1], #name) == 0) return name(), puts("done"), 0
