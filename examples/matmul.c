/* BSP matrix multiplication with checkpoints: the workload of Camargo 2006. Usage: matmul [N] [ROUNDS]
 *
 * Each process holds a band of rows of the N x N matrices A, B and C. In a step it multiplies by the band of B that
 * it holds and passes that band round the ring, so a round of P steps adds A B to C. The entries are small whole
 * numbers, which makes every sum exact: the result has the same bits on any number of processes.
 */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

enum { seed_of_a = 1, seed_of_b = 2, progress_lines = 10 };

static int n, rounds, processes, pid;
static int band_rows; /* of a whole band; the last ones may have fewer, or none */

static int parse_count(const char* text, int most) {
    char* end;
    const long value = strtol(text, &end, 10);
    if (*end != '\0' || value < 1 || value > most) {
        bsp_abort("'%s' is not a number from 1 to %d. Usage: matmul [N] [ROUNDS]", text, most);
    }
    return (int)value;
}

/* Not bsp_abort, which rules out a restart: the cluster's trouble may pass. */
static ckpt_status check(ckpt_status status) {
    if (status < 0) {
        fprintf(stderr, "matmul: %s\n", ckpt_last_error());
        exit(1);
    }
    return status;
}

/* A failed save is no reason to throw the computation away. */
static ckpt_status warn_on_error(ckpt_status status) {
    if (status < 0 && pid == 0) fprintf(stderr, "matmul: a checkpoint failed: %s\n", ckpt_last_error());
    return status;
}

static void* allocate(size_t count, size_t size) {
    void* memory = calloc(count, size);
    if (memory == NULL) bsp_abort("out of memory");
    return memory;
}

static uint64_t scramble(uint64_t x) {
    for (int pass = 0; pass < 3; pass++) x = (x ^ x >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return x ^ x >> 32;
}

static double entry(uint64_t seed, int row, int column) {
    return (double)(scramble(seed << 60 | (uint64_t)row << 30 | (uint64_t)column) % 17) - 8;
}

static int rows_in(int band) {
    const int left = n - band * band_rows;
    return left < 0 ? 0 : left < band_rows ? left : band_rows;
}

static double* make_band(uint64_t seed) {
    double* band = allocate((size_t)band_rows * n, sizeof(double));
    for (int i = 0; i < rows_in(pid); i++) {
        for (int j = 0; j < n; j++) band[i * n + j] = entry(seed, pid * band_rows + i, j);
    }
    return band;
}

static void multiply(const double* restrict a, const double* restrict b, int band_of_b, double* restrict c) {
    for (int i = 0; i < rows_in(pid); i++) {
        for (int k = 0; k < rows_in(band_of_b); k++) {
            const double factor = a[i * n + band_of_b * band_rows + k];
            for (int j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
        }
    }
}

/* Freivalds' test, in N^2 steps: C x must equal ROUNDS A (B x). */
static void verify(const double* c) {
    double* bx = allocate(n, sizeof(double));
    for (int k = 0; k < n; k++) {
        for (int j = 0; j < n; j++) bx[k] += entry(seed_of_b, k, j) * (1 + j % 7);
    }
    for (int i = 0; i < rows_in(pid); i++) {
        double actual = 0, expected = 0;
        for (int j = 0; j < n; j++) {
            actual += c[i * n + j] * (1 + j % 7);
            expected += entry(seed_of_a, pid * band_rows + i, j) * bx[j];
        }
        if (actual != rounds * expected) bsp_abort("row %d of the product is wrong", pid * band_rows + i);
    }
    free(bx);
}

/* Collective; only process 0 gets the result. */
static uint64_t checksum(const double* c) {
    uint64_t share = 0, total = 0;
    for (int i = 0; i < rows_in(pid) * n; i++) {
        uint64_t bits;
        memcpy(&bits, &c[i], sizeof bits);
        share += scramble(bits + scramble((uint64_t)pid * band_rows * n + i + 1));
    }
    bsp_send(0, NULL, &share, sizeof share);
    bsp_sync();
    for (int from = 0; pid == 0 && from < processes; from++) {
        bsp_move(&share, sizeof share);
        total += share;
    }
    return total;
}

int main(int argc, char** argv) {
    bsp_begin(bsp_nprocs());
    processes = bsp_nprocs();
    pid = bsp_pid();
    /* Within these limits a band's bytes fit an int, and all sums fit a double's 53 bits. */
    n = argc > 1 ? parse_count(argv[1], 16000) : 480;
    rounds = argc > 2 ? parse_count(argv[2], 50000) : 20;
    band_rows = (n + processes - 1) / processes;

    const int cells = band_rows * n, band_bytes = cells * (int)sizeof(double);
    const int64_t steps = (int64_t)rounds * processes;
    int64_t step = 0;
    double* a = make_band(seed_of_a);
    double* b = make_band(seed_of_b);
    double* c = allocate(cells, sizeof(double));
    bsp_push_reg(b, band_bytes);
    bsp_sync();

    ckpt_context* ckpt;
    check(ckpt_open(NULL, &ckpt));
    check(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT64));
    check(ckpt_protect(ckpt, "a", a, cells, CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "b", b, cells, CKPT_FLOAT64));
    check(ckpt_protect(ckpt, "c", c, cells, CKPT_FLOAT64));
    if (check(ckpt_restore(ckpt)) == CKPT_OK && pid == 0) printf("resumed at step %" PRId64 "\n", step);

    while (step < steps) {
        multiply(a, b, (int)((pid + step) % processes), c);
        bsp_put((pid + processes - 1) % processes, b, b, 0, band_bytes);
        bsp_sync();
        step++;
        if (pid == 0 && step * progress_lines / steps != (step - 1) * progress_lines / steps) {
            printf("step %" PRId64 " of %" PRId64 "\n", step, steps);
        }
        if (warn_on_error(ckpt_step(ckpt)) == CKPT_STOP) break;
    }
    warn_on_error(ckpt_close(ckpt));

    const int is_finished = step >= steps;
    if (is_finished) verify(c);
    const uint64_t sum = checksum(c);
    free(a);
    free(b);
    free(c);
    bsp_end();
    if (!is_finished) return EX_TEMPFAIL;
    printf("checksum %016" PRIx64 "\n", sum);
    return 0;
}
