/* Times durable saves of 128 MiB a rank, from barrier to barrier. Usage: rank_timer OPTIONS
 * Rank 0 prints the seconds of three, after one that is not counted. */
#include <bsp.h>
#include <stdint.h>
#include <time.h>

#include "../../cluster/programs/checks.h"

enum { count = (128 << 20) / sizeof(uint64_t), timed_saves = 3 };

static uint64_t words[count];

static uint64_t word_at(size_t index, int save) {
    uint64_t word = ((uint64_t)(save * bsp_nprocs() + bsp_pid()) << 40) + index + 1;
    for (int pass = 0; pass < 2; pass++) word = (word ^ word >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return word;
}

/* The time once every rank has come this far. */
static double barrier(void) {
    struct timespec time;
    bsp_sync();
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char** argv) {
    CHECK(argc == 2);
    bsp_begin(bsp_nprocs());
    ckpt_context* ckpt;
    OK(ckpt_open(argv[1], &ckpt));
    OK(ckpt_protect(ckpt, "words", words, count, CKPT_UINT64));
    for (int save = 0; save <= timed_saves; save++) {
        for (size_t i = 0; i < count; i++) words[i] = word_at(i, save);
        const double start = barrier();
        OK(ckpt_save(ckpt));
        OK(ckpt_wait(ckpt));
        const double end = barrier();
        if (bsp_pid() == 0 && save > 0) printf("%g\n", end - start);
    }
    memset(words, 0, sizeof words);
    OK(ckpt_restore(ckpt));
    for (size_t i = 0; i < count; i++) CHECK(words[i] == word_at(i, timed_saves));
    OK(ckpt_close(ckpt));
    bsp_end();
    return 0;
}
