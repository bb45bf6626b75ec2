/* The least that a program needs in order to survive being killed. Usage: counter [STEPS] */
#include <ckpt/ckpt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static ckpt_status check(ckpt_status status) {
    if (status < 0) {
        fprintf(stderr, "counter: %s\n", ckpt_last_error());
        exit(1);
    }
    return status;
}

int main(int argc, char** argv) {
    const int64_t steps = argc > 1 ? atoll(argv[1]) : 100;
    int64_t step = 0, sum = 0;

    ckpt_context* ckpt;
    check(ckpt_open(NULL, &ckpt));
    check(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT64));
    check(ckpt_protect(ckpt, "sum", &sum, 1, CKPT_INT64));
    if (check(ckpt_restore(ckpt)) == CKPT_OK) printf("resumed at step %" PRId64 "\n", step);
    fflush(stdout);

    while (step < steps) {
        usleep(50000); /* stands for real work */
        sum += ++step;
        if (check(ckpt_step(ckpt)) == CKPT_STOP) break;
    }

    check(ckpt_close(ckpt));
    printf("sum of 1 to %" PRId64 " is %" PRId64 "\n", step, sum);
    return step < steps ? 75 : 0; /* 75 is EX_TEMPFAIL: saved, but not finished */
}
