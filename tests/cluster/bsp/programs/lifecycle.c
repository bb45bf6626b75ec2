/* Starting, ending and failing. */
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "own_links.h"
#include "scenario.h"

static int wanted; /* only process 0 learns it */

static void parallel_part(void) {
    if (self() != 0) CHECK(getchar() == EOF);
    bsp_begin(wanted);
    printf("%d of %d\n", self(), last() + 1);
    bsp_sync();
    bsp_end();
}

static void init(void) {
    bsp_init(parallel_part, 0, NULL);
    printf("%d available\n", last() + 1);
    if (scanf("%d", &wanted) == 1) parallel_part();
}

static void end(void) {
    const double start = bsp_time();
    bsp_sync();
    CHECK(start >= 0 && bsp_time() >= start);
}

/* The child lacks its parent's threads, so LeakSanitizer would take what they hold for lost. */
static int is_forked_child;
int __lsan_is_turned_off(void) {
    return is_forked_child;
}

static void fork_and_exit(void) {
    is_forked_child = fork() == 0;
    if (is_forked_child) exit(0);
    wait(NULL);
    bsp_sync();
}

static void print_links(void) {
    puts(own_links());
}

static void hang(void) {
    for (;;) pause();
}

static void abort_alone(void) {
    if (self() != last()) hang();
    printf("unfinished line");
    bsp_abort("no %s after %d tries\n", "luck", 3);
}

static void exit_with_7(void) {
    if (self() == 1) exit(7);
    bsp_sync();
}

static void exit_without_end(void) {
    if (self() == 1) exit(0);
    bsp_sync();
}

static void die(void) {
    if (self() == 1) raise(SIGKILL);
    bsp_sync();
}

static void print_ids_and_hang(void) {
    const pid_t child = fork();
    if (child != 0) printf("%d %d\n", (int)getpid(), (int)child);
    hang();
}

int main(int argc, char** argv) {
    SCENARIO(init);
    PARALLEL_SCENARIO(end);
    PARALLEL_SCENARIO(fork_and_exit);
    PARALLEL_SCENARIO(print_links);
    PARALLEL_SCENARIO(abort_alone);
    PARALLEL_SCENARIO(exit_with_7);
    PARALLEL_SCENARIO(exit_without_end);
    PARALLEL_SCENARIO(die);
    PARALLEL_SCENARIO(print_ids_and_hang);
    return 2;
}
