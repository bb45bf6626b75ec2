/* Times supersteps between two ranks, or their likes in MPI. Usage: superstep_timer bsp|mpi
 * Rank 0 prints its kind of link, and the mean seconds of an empty superstep and of two kinds of exchange. */
#include <bsp.h>
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../../cluster/bsp/programs/own_links.h"

enum { words = (1 << 20) / sizeof(uint64_t), empty_steps = 2000, exchanges = 40 };

static uint64_t sent[words];
static uint64_t received[words];
static int uses_mpi;
static int rank;

static void require(int holds, const char* otherwise) {
    if (holds) return;
    fprintf(stderr, "%s\n", otherwise);
    exit(1);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void barrier(void) {
    if (uses_mpi) MPI_Barrier(MPI_COMM_WORLD);
    if (!uses_mpi) bsp_sync();
}

static uint64_t pattern(int owner, size_t index) {
    return (index + 1) * 0x9e3779b97f4a7c15U + (uint64_t)owner;
}

/* Both ends carry the number of the exchange, so that none can pass on the bytes of an earlier one. */
static void exchange(void (*put)(int, const void*, void*, int, int)) {
    static uint64_t number;
    sent[0] = sent[words - 1] = ++number;
    if (uses_mpi) {
        MPI_Sendrecv(sent, sizeof sent, MPI_BYTE, 1 - rank, 0, received, sizeof received, MPI_BYTE, 1 - rank, 0,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } else {
        put(1 - rank, sent, received, 0, sizeof sent);
        bsp_sync();
    }
    require(received[0] == number && received[words - 1] == number, "an exchange brought old bytes");
}

static void exchange_by_put(void) {
    exchange(bsp_put);
}

static void exchange_by_hpput(void) {
    exchange(bsp_hpput);
}

/* A quarter as many come first, and are not counted. */
static double mean_seconds(void (*step)(void), int count) {
    for (int done = 0; done < count / 4; done++) step();
    barrier();
    const double start = now();
    for (int done = 0; done < count; done++) step();
    return (now() - start) / count;
}

static double time_exchanges(void (*step)(void)) {
    memset(received, 0, sizeof received);
    const double seconds = mean_seconds(step, exchanges);
    for (size_t i = 1; i + 1 < words; i++) require(received[i] == pattern(1 - rank, i), "the bytes have changed");
    return seconds;
}

int main(int argc, char** argv) {
    require(argc == 2, "usage: superstep_timer bsp|mpi");
    uses_mpi = strcmp(argv[1], "mpi") == 0;
    if (uses_mpi) {
        MPI_Init(NULL, NULL);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    } else {
        bsp_begin(2);
        rank = bsp_pid();
        bsp_push_reg(received, sizeof received);
    }
    for (size_t i = 0; i < words; i++) sent[i] = pattern(rank, i);

    const double empty = mean_seconds(barrier, empty_steps);
    const double put = time_exchanges(exchange_by_put);
    const double hpput = time_exchanges(exchange_by_hpput);
    if (rank == 0) printf("%s %g %g %g\n", own_links(), empty, put, hpput);
    if (uses_mpi) MPI_Finalize();
    if (!uses_mpi) bsp_end();
    return 0;
}
