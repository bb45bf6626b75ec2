/* Points at which a test can hold or break a program. At one, each rank writes its process id to the file
 * at.POINT.RANK, waits while hold.POINT exists, and exits with status 7 if fail.POINT does. */
#pragma once

#include <bsp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static inline int exists(const char* kind, const char* point) {
    char name[64];
    snprintf(name, sizeof name, "%s.%s", kind, point);
    return access(name, F_OK) == 0;
}

static inline void pass(const char* point) {
    char draft[64], name[64];
    snprintf(draft, sizeof draft, "draft.%d", (int)getpid());
    snprintf(name, sizeof name, "at.%s.%s", point, getenv("CKPT_RANK") != NULL ? getenv("CKPT_RANK") : "0");
    FILE* file = fopen(draft, "w");
    if (file == NULL) bsp_abort("cannot write %s", draft);
    fprintf(file, "%d\n", (int)getpid());
    fclose(file);
    rename(draft, name);
    while (exists("hold", point)) usleep(5000);
    if (exists("fail", point)) exit(7);
}
