/* Times saves to memory and durable saves of the same data, in turn. Usage: level_timer bsp|mpi BYTES REPEATS
 * Rank 0 prints the two times of each turn, in seconds. */
#include <bsp.h>
#include <ckpt/mpi.h>
#include <stdint.h>
#include <time.h>

#include "../../cluster/programs/checks.h"

static int uses_mpi;

/* The time once every rank has come this far. */
static double barrier(void) {
    struct timespec time;
    if (uses_mpi) MPI_Barrier(MPI_COMM_WORLD);
    if (!uses_mpi) bsp_sync();
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static ckpt_context* open_for(uint64_t* words, size_t count, const char* options) {
    ckpt_context* ckpt;
    OK(uses_mpi ? ckpt_mpi_open(MPI_COMM_WORLD, options, &ckpt) : ckpt_open(options, &ckpt));
    OK(ckpt_protect(ckpt, "words", words, count, CKPT_UINT64));
    return ckpt;
}

int main(int argc, char** argv) {
    CHECK(argc == 4);
    uses_mpi = strcmp(argv[1], "mpi") == 0;
    if (uses_mpi) MPI_Init(NULL, NULL);
    if (!uses_mpi) bsp_begin(bsp_nprocs());
    const size_t count = (size_t)atoll(argv[2]) / sizeof(uint64_t);
    uint64_t* words = malloc(count * sizeof(uint64_t));
    ckpt_context* memory = open_for(words, count, "memory=rdp");
    ckpt_context* disk = open_for(words, count, "job=durable scheme=ida:8+2 incremental=false");
    int rank = 0;
    OK(ckpt_get_rank(disk, &rank, NULL));

    /* Two turns come first that are not counted, since each level is still taking its memory in them. */
    for (int turn = -2; turn < atoi(argv[3]); turn++) {
        for (size_t i = 0; i < count; i++)
            words[i] = (i + 1) * 0x9e3779b97f4a7c15U + (uint64_t)turn * 977 + (uint64_t)rank;
        const double start = barrier();
        OK(ckpt_save_memory(memory));
        const double between = barrier();
        OK(ckpt_save(disk));
        OK(ckpt_wait(disk));
        const double end = barrier();
        if (rank == 0 && turn >= 0) printf("%g %g\n", between - start, end - between);
    }
    OK(ckpt_close(disk));
    OK(ckpt_close(memory));
    free(words);
    if (uses_mpi) MPI_Finalize();
    if (!uses_mpi) bsp_end();
    return 0;
}
