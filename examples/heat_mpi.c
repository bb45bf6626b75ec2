/* heat.c over MPI. Usage: heat_mpi [N] [STEPS]
 *
 * It protects the same regions, so either program resumes the other's checkpoints, on any number of ranks.
 * Try: ckpt run --launcher mpirun -n 4 -- heat_mpi 1000 20000 */
#include <ckpt/mpi.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rank, size, n, rows, first_row, width; /* a band has one ghost cell on every side */

static void die(const char* reason) {
    fprintf(stderr, "heat_mpi: %s\n", reason);
    MPI_Abort(MPI_COMM_WORLD, 1);
    exit(1);
}

static ckpt_status check(ckpt_status status) {
    if (status < 0) die(ckpt_last_error());
    return status;
}

static void shift_row(const double* row, int to, double* ghosts, int from) {
    MPI_Sendrecv(row, width, MPI_DOUBLE, to, 0, ghosts, width, MPI_DOUBLE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* The ghost rows are not saved, so they are exchanged before each step rather than after it. */
static void advance(double* field, double* next) {
    const int above = rank > 0 ? rank - 1 : MPI_PROC_NULL, below = rank + 1 < size ? rank + 1 : MPI_PROC_NULL;
    shift_row(field + width, above, field + (size_t)(rows + 1) * width, below);
    shift_row(field + (size_t)rows * width, below, field, above);
    for (size_t row = 1; row <= (size_t)rows; row++) {
        for (size_t at = row * width + 1; at <= row * width + n; at++) {
            next[at] = 0.2 * (field[at] + field[at - 1] + field[at + 1] + field[at - width] + field[at + width]);
        }
    }
    memcpy(field + width, next + width, (size_t)rows * width * sizeof(double));
}

/* A sum over the cells, so it does not depend on how they are split. Rank 0 gets the total. */
static uint64_t checksum(const double* field) {
    uint64_t sum = 0, total = 0, cell;
    for (size_t row = 0; row < (size_t)rows; row++) {
        for (size_t column = 0; column < (size_t)n; column++) {
            memcpy(&cell, &field[(row + 1) * width + column + 1], sizeof cell);
            sum += (cell ^ cell >> 29) * (2 * ((first_row + row) * n + column) + 1);
        }
    }
    MPI_Reduce(&sum, &total, 1, MPI_UINT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
    return total;
}

int main(int argc, char** argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    n = argc > 1 ? atoi(argv[1]) : 400;
    const int64_t steps = argc > 2 ? atoll(argv[2]) : 2000;
    if (n < size || n > 10000) die("N must be from the number of ranks to 10000. Usage: heat_mpi [N] [STEPS]");
    first_row = (int)((int64_t)n * rank / size);
    rows = (int)((int64_t)n * (rank + 1) / size) - first_row;
    width = n + 2;
    double* field = calloc((size_t)(rows + 2) * width, sizeof(double));
    double* next = calloc((size_t)(rows + 2) * width, sizeof(double));
    if (field == NULL || next == NULL) die("out of memory");
    for (int column = 0; rank == 0 && column < width; column++) field[column] = 100;

    int64_t step = 0;
    const ckpt_array band = {
        .scope = CKPT_SLICE, .dims = 2, .count = {rows, n}, .ghost = {1, 1}, .global = {n, n}, .start = {first_row, 0}};
    ckpt_context* ckpt;
    check(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt));
    check(ckpt_protect_shared(ckpt, "step", &step, 1, CKPT_INT64));
    check(ckpt_protect_array(ckpt, "field", field, &band, CKPT_FLOAT64));
    if (check(ckpt_restore(ckpt)) == CKPT_OK && rank == 0)
        printf("resumed at step %" PRId64 " on %d ranks\n", step, size);

    while (step < steps) {
        advance(field, next);
        step++;
        if (check(ckpt_step(ckpt)) == CKPT_STOP) break;
    }
    check(ckpt_close(ckpt));

    const uint64_t sum = checksum(field);
    if (rank == 0) printf("field at step %" PRId64 ": %016" PRIx64 "\n", step, sum);
    free(field);
    free(next);
    MPI_Finalize();
    return step < steps ? 75 : 0; /* 75 is EX_TEMPFAIL: saved, but not finished */
}
