/* Saves 64 KiB again and again, from the moment that the file "go" appears until it goes. Usage: steady_writer JOB
 * Prints "ready", and then the seconds of each save. */
#include <stdint.h>
#include <time.h>
#include <unistd.h>

#include "../../cluster/programs/checks.h"

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char** argv) {
    enum { count = 8192 };
    static uint64_t words[count];
    char options[300];
    ckpt_context* ckpt;
    CHECK(argc == 2);
    snprintf(options, sizeof options, "job=%s scheme=ida:8+2 patience=1m", argv[1]);
    OK(ckpt_open(options, &ckpt));
    OK(ckpt_protect(ckpt, "words", words, count, CKPT_UINT64));
    puts("ready");
    fflush(stdout);
    while (access("go", F_OK) != 0) usleep(100000);
    uint64_t saves = 0;
    while (access("go", F_OK) == 0) {
        saves++;
        for (size_t i = 0; i < count; i++) words[i] = saves << 32 | i;
        const double start = now();
        OK(ckpt_save(ckpt));
        OK(ckpt_wait(ckpt));
        printf("%g\n", now() - start);
    }
    memset(words, 0, sizeof words);
    OK(ckpt_restore(ckpt));
    for (size_t i = 0; i < count; i++) CHECK(words[i] == (saves << 32 | i));
    OK(ckpt_close(ckpt));
    return 0;
}
