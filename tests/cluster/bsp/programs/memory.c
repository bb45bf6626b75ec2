/* Registrations, puts and gets. */
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#include "scenario.h"

static void put_int(int pid, int value, void* area, int index) {
    bsp_put(pid, &value, area, index * sizeof(int), sizeof(int));
}

static void put_copies_at_the_call(void) {
    int cell = 0, value = 7;
    bsp_push_reg(&cell, sizeof cell);
    bsp_sync();
    bsp_put(next(), &value, &cell, 0, sizeof value);
    value = 8;
    CHECK(cell == 0);
    bsp_sync();
    CHECK(cell == 7);
}

static void gets_then_puts(void) {
    int cell = 0, seen = 0;
    bsp_push_reg(&cell, sizeof cell);
    bsp_sync();
    put_int(next(), -1, &cell, 0);
    bsp_get(next(), &cell, 0, &seen, sizeof seen);
    bsp_get(next(), &cell, 0, &cell, sizeof cell);
    cell = 100 + self();
    bsp_sync();
    CHECK(seen == 100 + next() && cell == -1);

    /* A rotation in place works only if every get has read before any writes. */
    cell = self();
    bsp_get(next(), &cell, 0, &cell, sizeof cell);
    bsp_get(self(), &cell, 0, &seen, sizeof seen);
    bsp_sync();
    CHECK(cell == next() && seen == self());
}

static void overlap(void) {
    int cell = self(), seen = -1;
    bsp_push_reg(&cell, sizeof cell);
    bsp_sync();
    for (int pid = last(); pid >= 0; pid--) bsp_get(pid, &cell, 0, &seen, sizeof seen);
    for (int pid = 0; pid <= last(); pid++) {
        put_int(pid, 10 * self() + 1, &cell, 0);
        put_int(pid, 10 * self() + 2, &cell, 0);
    }
    bsp_sync();
    CHECK(seen == 0 && cell == 10 * last() + 2);
}

static void to_oneself(void) {
    int cells[3] = {1, 2, 3}, seen = 0;
    bsp_push_reg(cells, sizeof cells);
    bsp_sync();
    put_int(self(), 9, cells, 2);
    bsp_get(self(), cells, sizeof(int), &seen, sizeof seen);
    CHECK(cells[2] == 3 && seen == 0);
    bsp_sync();
    CHECK(cells[0] == 1 && cells[2] == 9 && seen == 2);
}

static void zero_bytes(void) {
    int unregistered = 5;
    bsp_put(next(), NULL, &unregistered, 1000, 0);
    bsp_get(next(), NULL, 1000, NULL, 0);
    bsp_hpput(next(), NULL, NULL, 0, 0);
    bsp_hpget(next(), &unregistered, 0, &unregistered, 0);
    bsp_sync();
    CHECK(unregistered == 5);
}

static void unbuffered(void) {
    int cells[2] = {self(), -1}, seen = -1;
    bsp_push_reg(cells, sizeof cells);
    bsp_sync();
    bsp_hpput(next(), &cells[0], cells, sizeof(int), sizeof(int));
    bsp_hpget(next(), cells, 0, &seen, sizeof seen);
    bsp_sync();
    CHECK(cells[1] == previous() && seen == next());
}

static void matched_by_order(void) {
    int cells[2] = {0, 0};
    int* first = &cells[self() % 2];
    int* second = &cells[1 - self() % 2];
    bsp_push_reg(first, sizeof(int));
    bsp_push_reg(second, sizeof(int));
    bsp_sync();
    put_int(next(), 1, first, 0);
    put_int(next(), 2, second, 0);
    bsp_sync();
    CHECK(*first == 1 && *second == 2);
}

static void sizes_differ(void) {
    int cells[64] = {0};
    bsp_push_reg(cells, self() == 0 ? sizeof cells : 0);
    bsp_sync();
    put_int(0, self() + 1, cells, self());
    bsp_sync();
    for (int pid = 0; pid <= last(); pid++) CHECK(cells[pid] == (self() == 0 ? pid + 1 : 0));
}

/* Process 0 registers one address twice, where the others register two. */
static void newer_hides_older(void) {
    int older = 0, newer = 0;
    int* second = self() == 0 ? &older : &newer;
    bsp_push_reg(&older, sizeof(int));
    bsp_push_reg(second, sizeof(int));
    bsp_sync();
    if (self() == 0) put_int(1, 1, &older, 0);
    bsp_pop_reg(second);
    bsp_sync();
    if (self() == 1) CHECK(older == 0 && newer == 1);
    if (self() == 0) put_int(1, 2, &older, 0);
    bsp_sync();
    if (self() == 1) CHECK(older == 2 && newer == 1);
}

static void pop_in_any_order(void) {
    int a = 0, b = 0, c = 0;
    bsp_push_reg(&a, sizeof a);
    bsp_push_reg(&b, sizeof b);
    bsp_push_reg(&c, sizeof c);
    bsp_sync();
    bsp_pop_reg(&a);
    put_int(next(), 1, &a, 0);
    bsp_sync();
    bsp_pop_reg(&c);
    bsp_push_reg(&a, sizeof a);
    bsp_sync();
    put_int(next(), 2, &b, 0);
    bsp_sync();
    CHECK(a == 1 && b == 2 && c == 0);
    bsp_pop_reg(&a);
    bsp_pop_reg(&b);
}

/* Process 0 has two NULL registrations, and its pop means the older. */
static void null_registrations(void) {
    int a = 0, b = 0, c = 0;
    bsp_push_reg(self() == 0 ? NULL : &a, self() == 0 ? 0 : sizeof a);
    bsp_push_reg(self() == 0 ? NULL : &b, self() == 0 ? 0 : sizeof b);
    bsp_push_reg(NULL, 0);
    bsp_push_reg(&c, sizeof c);
    bsp_sync();
    bsp_pop_reg(self() == 0 ? NULL : &a);
    bsp_sync();
    bsp_pop_reg(NULL);
    bsp_sync();
    if (self() == 0) put_int(1, 5, NULL, 0);
    put_int(next(), 6, &c, 0);
    bsp_sync();
    CHECK(a == 0 && b == (self() == 1 ? 5 : 0) && c == 6);
}

static void many_megabytes(void) {
    enum { count = 1000003 };
    int* cells = calloc(count, sizeof(int));
    int* copy = calloc(count, sizeof(int));
    bsp_push_reg(cells, count * sizeof(int));
    bsp_sync();
    for (int i = 0; i < count; i++) cells[i] = i ^ self();
    bsp_put(next(), cells, cells, 0, count * sizeof(int));
    bsp_get(next(), cells, 0, copy, count * sizeof(int));
    bsp_sync();
    const int before = previous(), after = next();
    for (int i = 0; i < count; i++) CHECK(cells[i] == (i ^ before) && copy[i] == (i ^ after));
    free(cells);
    free(copy);
}

static void ignore(int number) {
    (void)number;
}

static void under_signals(void) {
    const struct sigaction without_restart = {.sa_handler = ignore};
    const struct itimerval often = {{0, 200}, {0, 200}}, never = {{0, 0}, {0, 0}};
    int cell = 0;
    sigaction(SIGALRM, &without_restart, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    bsp_begin(bsp_nprocs());
    bsp_push_reg(&cell, sizeof cell);
    bsp_sync();
    for (int round = 0; round < 300; round++) {
        put_int(next(), round, &cell, 0);
        bsp_sync();
        CHECK(cell == round);
    }
    bsp_end();
    setitimer(ITIMER_REAL, &never, NULL);
}

int main(int argc, char** argv) {
    PARALLEL_SCENARIO(put_copies_at_the_call);
    PARALLEL_SCENARIO(gets_then_puts);
    PARALLEL_SCENARIO(overlap);
    PARALLEL_SCENARIO(to_oneself);
    PARALLEL_SCENARIO(zero_bytes);
    PARALLEL_SCENARIO(unbuffered);
    PARALLEL_SCENARIO(matched_by_order);
    PARALLEL_SCENARIO(sizes_differ);
    PARALLEL_SCENARIO(newer_hides_older);
    PARALLEL_SCENARIO(pop_in_any_order);
    PARALLEL_SCENARIO(null_registrations);
    PARALLEL_SCENARIO(many_megabytes);
    SCENARIO(under_signals);
    return 2;
}
