/* The job that runs through an upgrade. Rank 0 reads a number from standard input at each step, each rank folds it
 * into its own array, and rank 0 prints a line that depends on all that came before. */
#define _GNU_SOURCE
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition) \
    if (!(condition)) bsp_abort("line %d: %s; %s\n", __LINE__, #condition, ckpt_last_error())

enum { ranks = 2, cell_count = 4096 };

static uint64_t step;
static uint64_t cells[cell_count];

/* Returns 0 at the end of the input. */
static uint64_t read_number(void) {
    char line[32];
    return fgets(line, sizeof line, stdin) ? strtoull(line, NULL, 10) : 0;
}

static uint64_t fold(uint64_t number) {
    for (int i = 0; i < cell_count; i++) number = cells[i] = (cells[i] + number) * 6364136223846793005U + bsp_pid() + 1;
    return number;
}

static void report_start(void) {
    Dl_info library;
    REQUIRE(dladdr(dlsym(RTLD_DEFAULT, "ckpt_open"), &library));
    fprintf(stderr, "from step %" PRIu64 " with %s\n", step, library.dli_fname);
}

int main(void) {
    ckpt_context* ckpt;
    uint64_t number = 0;
    uint64_t tallies[ranks] = {0};
    bsp_begin(ranks);
    bsp_push_reg(&number, sizeof number);
    bsp_push_reg(tallies, sizeof tallies);
    bsp_sync();
    REQUIRE(ckpt_open(NULL, &ckpt) == CKPT_OK);
    REQUIRE(ckpt_protect(ckpt, "step", &step, 1, CKPT_UINT64) == CKPT_OK);
    REQUIRE(ckpt_protect(ckpt, "cells", cells, cell_count, CKPT_UINT64) == CKPT_OK);
    REQUIRE(ckpt_restore(ckpt) >= 0);
    report_start();

    /* After a restart, the input comes again from its beginning. */
    for (uint64_t i = 0; bsp_pid() == 0 && i < step; i++) REQUIRE(read_number() != 0);
    for (;;) {
        if (bsp_pid() == 0) {
            number = read_number();
            bsp_put(1, &number, &number, 0, sizeof number);
        }
        bsp_sync();
        if (number == 0) break;
        const uint64_t tally = fold(number);
        bsp_put(0, &tally, tallies, bsp_pid() * (int)sizeof tally, sizeof tally);
        bsp_sync();
        step++;
        if (bsp_pid() == 0) printf("step %" PRIu64 ": %016" PRIx64 " %016" PRIx64 "\n", step, tallies[0], tallies[1]);
        REQUIRE(ckpt_step(ckpt) == CKPT_OK);
    }
    REQUIRE(ckpt_close(ckpt) == CKPT_OK);
    bsp_end();
    return EXIT_SUCCESS;
}
