/* Adds up 1 to 10. Unless it has been restored, it saves after 5 and is killed. */
#include <ckpt/ckpt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef WITH_MPI
#include <ckpt/mpi.h>
#endif

static void check(ckpt_status status) {
    if (status >= 0) return;
    fprintf(stderr, "counter: %s\n", ckpt_last_error());
    exit(1);
}

int main(void) {
    int step = 0, sum = 0;
    ckpt_context* ckpt;
#ifdef WITH_MPI
    MPI_Init(NULL, NULL);
    check(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt));
#else
    check(ckpt_open(NULL, &ckpt));
#endif
    check(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32));
    check(ckpt_protect(ckpt, "sum", &sum, 1, CKPT_INT32));
    check(ckpt_restore(ckpt));
    const int first = step;
    while (step < 10) {
        sum += ++step;
        if (step != 5) continue;
        check(ckpt_save(ckpt));
        check(ckpt_wait(ckpt));
        raise(SIGKILL);
    }
    check(ckpt_close(ckpt));
    printf("resumed at %d, sum %d\n", first, sum);
#ifdef WITH_MPI
    MPI_Finalize();
#endif
    return 0;
}
