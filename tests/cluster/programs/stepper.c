/* A BSP program that saves at every step, and that a test can hold or break at exact points. Usage: stepper STEPS
 *
 * Its points are "restore", and for each step N "before-N", "during-N" (the save has begun) and "after-N" (it is
 * committed).
 */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <stdio.h>
#include <stdlib.h>

#include "points.h"

enum { cells = 20011 };

static void check(ckpt_status status) {
    if (status >= 0) return;
    fprintf(stderr, "stepper: %s\n", ckpt_last_error());
    exit(1);
}

static void pass_step(const char* when, int step) {
    char point[32];
    snprintf(point, sizeof point, "%s-%d", when, step);
    pass(point);
}

static int value_at(int step, int cell) {
    return (step * 100 + bsp_pid()) * cells + cell;
}

int main(int argc, char** argv) {
    static int data[cells];
    const int steps = argc > 1 ? atoi(argv[1]) : 0;
    int step = 0;
    ckpt_context* ckpt;

    bsp_begin(bsp_nprocs());
    check(ckpt_open("every=never", &ckpt));
    check(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32));
    check(ckpt_protect(ckpt, "data", data, cells, CKPT_INT32));
    pass("restore");
    check(ckpt_restore(ckpt));
    for (int i = 0; step > 0 && i < cells; i++) {
        if (data[i] != value_at(step, i)) bsp_abort("cell %d was restored wrongly", i);
    }
    if (bsp_pid() == 0) printf("from %d\n", step);
    fflush(stdout);
    bsp_sync(); /* or another rank could fail, and have this one killed, before it has printed */

    while (step < steps) {
        step++;
        for (int i = 0; i < cells; i++) data[i] = value_at(step, i);
        pass_step("before", step);
        bsp_sync();
        check(ckpt_save(ckpt));
        for (int i = 0; i < cells; i++) data[i] = -1; /* the save must not see this */
        pass_step("during", step);
        check(ckpt_wait(ckpt));
        pass_step("after", step);
    }
    check(ckpt_close(ckpt));
    bsp_end();
    printf("to %d\n", step);
    return 0;
}
