/* The heat equation on a square plate whose top edge is held hot. Usage: heat [N] [STEPS]
 *
 * Each rank has a band of rows, protected as a slice of the whole field. So a run saved on one number of ranks goes
 * on with any other, and ends with the same bits. Try: ckpt run -n 2..8 -- heat 1000 20000 */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int n, rows, first_row, width; /* a band has one ghost cell on every side */

static ckpt_status check(ckpt_status status) {
    if (status < 0) bsp_abort("heat: %s", ckpt_last_error());
    return status;
}

static int first_row_of(int pid) {
    return (int)((int64_t)n * pid / bsp_nprocs());
}

/* The ghost rows are not saved, so they are exchanged before each step rather than after it. */
static void exchange_edges(double* field) {
    const int pid = bsp_pid(), row_bytes = width * (int)sizeof(double);
    if (pid > 0) bsp_put(pid - 1, field + width, field, (first_row - first_row_of(pid - 1) + 1) * row_bytes, row_bytes);
    if (pid + 1 < bsp_nprocs()) bsp_put(pid + 1, field + (size_t)rows * width, field, 0, row_bytes);
    bsp_sync();
}

static void relax(double* field, double* next) {
    for (size_t row = 1; row <= (size_t)rows; row++) {
        for (size_t at = row * width + 1; at <= row * width + n; at++) {
            next[at] = 0.2 * (field[at] + field[at - 1] + field[at + 1] + field[at - width] + field[at + width]);
        }
    }
    memcpy(field + width, next + width, (size_t)rows * width * sizeof(double));
}

/* A sum over the cells, so it does not depend on how they are split. Process 0 gets the total. */
static uint64_t checksum(const double* field) {
    uint64_t sum = 0, part;
    for (size_t row = 0; row < (size_t)rows; row++) {
        for (size_t column = 0; column < (size_t)n; column++) {
            memcpy(&part, &field[(row + 1) * width + column + 1], sizeof part);
            sum += (part ^ part >> 29) * (2 * ((first_row + row) * n + column) + 1);
        }
    }
    bsp_send(0, NULL, &sum, sizeof sum);
    bsp_sync();
    sum = 0;
    for (int pid = 0; bsp_pid() == 0 && pid < bsp_nprocs(); pid++) {
        bsp_move(&part, sizeof part);
        sum += part;
    }
    return sum;
}

int main(int argc, char** argv) {
    bsp_begin(bsp_nprocs());
    n = argc > 1 ? atoi(argv[1]) : 400;
    const int64_t steps = argc > 2 ? atoll(argv[2]) : 2000;
    if (n < bsp_nprocs() || n > 10000)
        bsp_abort("N must be from the number of ranks to 10000. Usage: heat [N] [STEPS]");
    first_row = first_row_of(bsp_pid());
    rows = first_row_of(bsp_pid() + 1) - first_row;
    width = n + 2;
    double* field = calloc((size_t)(rows + 2) * width, sizeof(double));
    double* next = calloc((size_t)(rows + 2) * width, sizeof(double));
    if (field == NULL || next == NULL) bsp_abort("heat: out of memory");
    for (int column = 0; bsp_pid() == 0 && column < width; column++) field[column] = 100;
    bsp_push_reg(field, (rows + 2) * width * (int)sizeof(double));
    bsp_sync();

    int64_t step = 0;
    const ckpt_array band = {
        .scope = CKPT_SLICE, .dims = 2, .count = {rows, n}, .ghost = {1, 1}, .global = {n, n}, .start = {first_row, 0}};
    ckpt_context* ckpt;
    check(ckpt_open(NULL, &ckpt));
    check(ckpt_protect_shared(ckpt, "step", &step, 1, CKPT_INT64));
    check(ckpt_protect_array(ckpt, "field", field, &band, CKPT_FLOAT64));
    if (check(ckpt_restore(ckpt)) == CKPT_OK && bsp_pid() == 0)
        printf("resumed at step %" PRId64 " on %d ranks\n", step, bsp_nprocs());

    while (step < steps) {
        exchange_edges(field);
        relax(field, next);
        step++;
        if (check(ckpt_step(ckpt)) == CKPT_STOP) break;
    }
    check(ckpt_close(ckpt));

    const uint64_t sum = checksum(field);
    free(field);
    free(next);
    bsp_end();
    printf("field at step %" PRId64 ": %016" PRIx64 "\n", step, sum);
    return step < steps ? 75 : 0; /* 75 is EX_TEMPFAIL: saved, but not finished */
}
