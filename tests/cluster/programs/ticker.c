/* A BSP program that prints every superstep, ignores what ckpt_step returns, and never saves by the clock.
 * It ends once the file "enough" exists. */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
    int step = 0, done = 0;
    ckpt_context* ckpt;

    bsp_begin(bsp_nprocs());
    bsp_push_reg(&done, sizeof done);
    bsp_sync();
    if (ckpt_open("every=1d", &ckpt) < 0 || ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32) < 0 ||
        ckpt_restore(ckpt) < 0) {
        bsp_abort("%s", ckpt_last_error());
    }
    while (!done) {
        const int enough = access("enough", F_OK) == 0;
        usleep(5000);
        step++;
        if (bsp_pid() == 0) printf("%d\n", step);
        for (int pid = 0; bsp_pid() == 0 && pid < bsp_nprocs(); pid++) bsp_put(pid, &enough, &done, 0, sizeof done);
        bsp_sync();
        ckpt_step(ckpt);
    }
    ckpt_close(ckpt);
    bsp_end();
    return 0;
}
