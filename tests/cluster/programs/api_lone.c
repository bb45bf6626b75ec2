/* The C API in a program of one process. */
#include <signal.h>
#include <stdint.h>
#include <sys/time.h>

#include <sys/stat.h>
#include <unistd.h>

#include "checks.h"

static ckpt_context* ckpt;
static int32_t numbers[4] = {1, 2, 3, 4};
static double real = 0.5;

static void reopen(const char* options) {
    OK(ckpt_close(ckpt));
    OK(ckpt_open(options, &ckpt));
}

static void protect_both(void) {
    OK(ckpt_protect(ckpt, "numbers", numbers, 4, CKPT_INT32));
    OK(ckpt_protect(ckpt, "real", &real, 1, CKPT_FLOAT64));
}

/* Leaves a new context, with nothing protected and the memory changed. */
static void save_both(void) {
    reopen(NULL);
    protect_both();
    OK(ckpt_save(ckpt));
    numbers[0] = -1;
    real = -1;
    reopen(NULL);
}

static void fresh(void) {
    size_t count = 9;
    reopen(NULL);
    protect_both();
    CHECK(ckpt_stored_count(ckpt, "numbers", &count) == CKPT_FRESH && count == 0);
    CHECK(ckpt_restore(ckpt) == CKPT_FRESH && numbers[0] == 1);
    OK(ckpt_wait(ckpt));
    CHECK(strcmp(ckpt_last_error(), "") == 0);
    OK(ckpt_close(ckpt));
}

static void resize(void) {
    int32_t longer[6] = {9, 8, 7, 6, 5, 4}, restored[6] = {0};
    size_t count = 0;
    save_both();
    protect_both();
    OK(ckpt_restore(ckpt));
    OK(ckpt_protect(ckpt, "numbers", longer, 6, CKPT_INT32));
    OK(ckpt_protect(ckpt, "empty", NULL, 0, CKPT_BYTES));
    OK(ckpt_unprotect(ckpt, "real"));
    FAILS(ckpt_unprotect(ckpt, "real"), CKPT_ERROR_NOT_FOUND, "'real'");
    OK(ckpt_save(ckpt));

    reopen(NULL);
    FAILS(ckpt_stored_count(ckpt, "real", &count), CKPT_ERROR_NOT_FOUND, "'real'");
    CHECK(ckpt_stored_count(ckpt, "empty", &count) == CKPT_OK && count == 0);
    CHECK(ckpt_stored_count(ckpt, "numbers", &count) == CKPT_OK && count == 6);
    OK(ckpt_protect(ckpt, "numbers", restored, count, CKPT_INT32));
    OK(ckpt_protect(ckpt, "empty", NULL, 0, CKPT_BYTES));
    OK(ckpt_restore(ckpt));
    CHECK(memcmp(restored, longer, sizeof longer) == 0);
    OK(ckpt_close(ckpt));
}

static void mismatches(void) {
    save_both();
    OK(ckpt_protect(ckpt, "numbers", numbers, 4, CKPT_INT32));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "'real' is not protected");
    OK(ckpt_protect(ckpt, "real", &real, 1, CKPT_INT64));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "'real' is float64");
    protect_both();
    OK(ckpt_protect(ckpt, "numbers", numbers, 3, CKPT_INT32));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "'numbers' has 4 elements");
    protect_both();
    OK(ckpt_protect(ckpt, "surplus", NULL, 0, CKPT_BYTES));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "'surplus' is not in the checkpoint");
    CHECK(numbers[0] == -1 && real == -1);

    reopen("partial=true");
    OK(ckpt_protect(ckpt, "real", &real, 1, CKPT_FLOAT64));
    CHECK(ckpt_restore(ckpt) == CKPT_OK && real == 0.5);
    OK(ckpt_close(ckpt));
}

static void no_save_after_failed_restore(void) {
    save_both();
    CHECK(ckpt_restore(ckpt) == CKPT_ERROR_MISMATCH);
    protect_both();
    FAILS(ckpt_save(ckpt), CKPT_ERROR_INVALID, "ckpt_restore failed");
    FAILS(ckpt_step(ckpt), CKPT_ERROR_INVALID, "ckpt_restore failed");
    CHECK(ckpt_restore(ckpt) == CKPT_OK && real == 0.5);
    OK(ckpt_save(ckpt));
    OK(ckpt_close(ckpt));
}

static void roll_back(void) {
    reopen(NULL);
    protect_both();
    OK(ckpt_save(ckpt));
    real = -1;
    CHECK(ckpt_restore(ckpt) == CKPT_OK && real == 0.5);
    OK(ckpt_close(ckpt));
}

static void failed_save(void) {
    reopen("scheme=replica:3");
    protect_both();
    OK(ckpt_save(ckpt));
    FAILS(ckpt_wait(ckpt), CKPT_ERROR_UNAVAILABLE, "replica:3");
    OK(ckpt_save(ckpt));
    FAILS(ckpt_close(ckpt), CKPT_ERROR_UNAVAILABLE, "replica:3");
}

/* Takes three steps with the options in the environment's OPTIONS. */
static void three_steps(void) {
    reopen(getenv("OPTIONS"));
    protect_both();
    for (int step = 0; step < 3; step++) OK(ckpt_step(ckpt));
    OK(ckpt_close(ckpt));
}

static void bad_options(void) {
    static const char* const mistakes[][2] = {
        {"jbo=heat", "jbo"},  {"heat", "key=value"}, {"scheme=raid:5", "raid"},  {"every=often", "often"},
        {"every=-5s", "-5s"}, {"job=", "name"},      {"job='unclosed", "quote"}, {"partial=maybe", "maybe"}};
    for (size_t i = 0; i < sizeof mistakes / sizeof mistakes[0]; i++) {
        ckpt = (ckpt_context*)&real;
        FAILS(ckpt_open(mistakes[i][0], &ckpt), CKPT_ERROR_INVALID, mistakes[i][1]);
        CHECK(ckpt == NULL);
    }
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_INVALID, "maybe"); /* the cause is not lost */
}

static void bad_arguments(void) {
    size_t count;
    FAILS(ckpt_open(NULL, NULL), CKPT_ERROR_INVALID, "NULL");
    FAILS(ckpt_protect(NULL, "real", &real, 1, CKPT_FLOAT64), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_unprotect(NULL, "real"), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_stored_count(NULL, "real", &count), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_restore(NULL), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_step(NULL), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_save(NULL), CKPT_ERROR_INVALID, "context is NULL");
    FAILS(ckpt_wait(NULL), CKPT_ERROR_INVALID, "context is NULL");

    reopen(NULL);
    FAILS(ckpt_protect(ckpt, NULL, &real, 1, CKPT_FLOAT64), CKPT_ERROR_INVALID, "name is NULL");
    FAILS(ckpt_protect(ckpt, "", &real, 1, CKPT_FLOAT64), CKPT_ERROR_INVALID, "name");
    FAILS(ckpt_protect(ckpt, "real", NULL, 1, CKPT_FLOAT64), CKPT_ERROR_INVALID, "'real'");
    FAILS(ckpt_protect(ckpt, "real", &real, SIZE_MAX / 4, CKPT_FLOAT64), CKPT_ERROR_INVALID, "'real'");
    FAILS(ckpt_protect(ckpt, "real", &real, 1, (ckpt_type)11), CKPT_ERROR_INVALID, "ckpt_type");
    FAILS(ckpt_unprotect(ckpt, NULL), CKPT_ERROR_INVALID, "name is NULL");
    FAILS(ckpt_stored_count(ckpt, NULL, &count), CKPT_ERROR_INVALID, "name is NULL");
    FAILS(ckpt_stored_count(ckpt, "real", NULL), CKPT_ERROR_INVALID, "count is NULL");
    OK(ckpt_close(ckpt));
}

static void second_context(void) {
    ckpt_context* other;
    reopen("job=taken");
    FAILS(ckpt_open("job=taken", &other), CKPT_ERROR_CONFLICT, "'taken'");
    OK(ckpt_open("job=free", &other));
    OK(ckpt_close(other));
    OK(ckpt_close(ckpt));
}

static void exit_while_saving(void) {
    static char large[8 << 20];
    reopen(NULL);
    OK(ckpt_protect(ckpt, "large", large, sizeof large, CKPT_BYTES));
    OK(ckpt_save(ckpt));
}

static volatile sig_atomic_t alarms;

static void on_alarm(int number) {
    alarms = number;
}

/* As under a profiler: a stream of signals, and no SA_RESTART. */
static void signals(void) {
    static int32_t large[1 << 20];
    const struct itimerval often = {{0, 200}, {0, 200}};
    struct sigaction action = {.sa_handler = on_alarm};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0 && setitimer(ITIMER_REAL, &often, NULL) == 0);

    for (int round = 0; round < 10; round++) {
        reopen(NULL);
        OK(ckpt_protect(ckpt, "large", large, 1 << 20, CKPT_INT32));
        CHECK(ckpt_restore(ckpt) >= 0 && large[777777] == round);
        large[777777]++;
        OK(ckpt_save(ckpt));
        large[777777] = -1;
    }
    for (int number = 1; number < 32; number++) {
        CHECK(sigaction(number, NULL, &action) == 0);
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
        if (number == SIGSEGV || number == SIGBUS || number == SIGFPE) continue; /* the sanitizer's own */
#endif
        CHECK(action.sa_handler == (number == SIGALRM ? on_alarm : SIG_DFL));
    }
    OK(ckpt_close(ckpt));
    CHECK(alarms != 0);
}

static void put_text(const char* path, const char* text) {
    FILE* file = fopen(path, "w");
    CHECK(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int has_text(const char* path, const char* text) {
    char content[32] = "";
    FILE* file = fopen(path, "r");
    return file != NULL && fread(content, 1, sizeof content - 1, file) > 0 && fclose(file) == 0 &&
           strcmp(content, text) == 0;
}

static void paths(void) {
    ckpt_context* ckpt;
    int step = 1;
    struct stat status;
    OK(ckpt_open(NULL, &ckpt));
    FAILS(ckpt_protect_path(ckpt, "a/b", "x"), CKPT_ERROR_INVALID, "no '/'");
    OK(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32));
    OK(ckpt_protect_path(ckpt, "log", "run.log"));
    OK(ckpt_protect_path(ckpt, "out", "results"));
    FAILS(ckpt_save(ckpt), CKPT_ERROR_INVALID, "run.log");
    CHECK(mkdir("results", 0750) == 0 && mkdir("results/sub", 0700) == 0 && symlink("sub/a", "results/link") == 0);
    put_text("run.log", "one");
    put_text("results/sub/a", "a");
    OK(ckpt_save(ckpt));
    put_text("run.log", "the save must not see this");
    put_text("results/sub/a", "nor this");
    OK(ckpt_close(ckpt));

    step = 0;
    OK(ckpt_open(NULL, &ckpt));
    OK(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32));
    OK(ckpt_protect_path(ckpt, "log", "run.log"));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "folder 'out' is not protected");
    OK(ckpt_protect_path(ckpt, "out", "moved/here"));
    OK(ckpt_protect_path(ckpt, "extra", "x"));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "named 'extra'");
    CHECK(step == 0 && !has_text("run.log", "one"));
    OK(ckpt_unprotect(ckpt, "extra"));
    OK(ckpt_restore(ckpt));
    CHECK(step == 1 && has_text("run.log", "one") && has_text("moved/here/link", "a"));
    CHECK(stat("moved/here", &status) == 0 && (status.st_mode & 0777) == 0750);
    OK(ckpt_close(ckpt));
}

/* The first segment lies end to end in the copy. The second begins so, and then has a gap where a block repeats. */
static void large(void) {
    enum { block = (64 << 10) / sizeof(int64_t), count = 600 * block + 3, repeated = 550 * block };
    static int64_t cells[count];
    for (int64_t i = 0; i < count; i++) cells[i] = i / block == repeated / block ? i - repeated : i;
    reopen(NULL);
    OK(ckpt_protect(ckpt, "cells", cells, count, CKPT_INT64));
    OK(ckpt_save(ckpt));
    memset(cells, 0xff, sizeof cells);
    OK(ckpt_restore(ckpt));
    for (int64_t i = 0; i < count; i++) CHECK(cells[i] == (i / block == repeated / block ? i - repeated : i));
    OK(ckpt_close(ckpt));
}

int main(int argc, char** argv) {
    SCENARIO(fresh);
    SCENARIO(resize);
    SCENARIO(large);
    SCENARIO(paths);
    SCENARIO(mismatches);
    SCENARIO(no_save_after_failed_restore);
    SCENARIO(roll_back);
    SCENARIO(failed_save);
    SCENARIO(three_steps);
    SCENARIO(bad_options);
    SCENARIO(bad_arguments);
    SCENARIO(second_context);
    SCENARIO(exit_while_saving);
    SCENARIO(signals);
    return 2;
}
