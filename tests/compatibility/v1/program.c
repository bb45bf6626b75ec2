/* A program as it was written against version 1. Never change it: every later release must compile and run it.
 * With two ranks, it restores its checkpoint and checks it, or starts afresh; and then it saves the next step. */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <ckpt/transport.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* What a program that was compiled then has built in. */
#define FIXED(name, condition) typedef char fixed_##name[(condition) ? 1 : -1]
FIXED(statuses, CKPT_OK == 0 && CKPT_FRESH == 1 && CKPT_STOP == 2 && CKPT_ERROR == -1 && CKPT_ERROR_INVALID == -2 &&
                    CKPT_ERROR_NOT_FOUND == -3 && CKPT_ERROR_UNAVAILABLE == -4 && CKPT_ERROR_DENIED == -5 &&
                    CKPT_ERROR_CONFLICT == -6 && CKPT_ERROR_MISMATCH == -7);
FIXED(types, CKPT_BYTES == 0 && CKPT_INT8 == 1 && CKPT_UINT8 == 2 && CKPT_INT16 == 3 && CKPT_UINT16 == 4 &&
                 CKPT_INT32 == 5 && CKPT_UINT32 == 6 && CKPT_INT64 == 7 && CKPT_UINT64 == 8 && CKPT_FLOAT32 == 9 &&
                 CKPT_FLOAT64 == 10);
FIXED(scopes, CKPT_OWN == 0 && CKPT_SHARED == 1 && CKPT_SLICE == 2);
FIXED(array, sizeof(ckpt_array) == 8 + 40 * sizeof(size_t) && offsetof(ckpt_array, global) == 8 + 24 * sizeof(size_t));
FIXED(field, sizeof(ckpt_field) == 4 * sizeof(void*) && offsetof(ckpt_field, type) == 3 * sizeof(void*));
FIXED(callbacks, sizeof(ckpt_callbacks) == 4 * sizeof(void*));
FIXED(transport, offsetof(ckpt_transport, release) == 8 + 5 * sizeof(void*));

#define REQUIRE(condition) \
    if (!(condition)) bsp_abort("line %d: %s; %s\n", __LINE__, #condition, ckpt_last_error())

enum { rows = 3, columns = 5, particles = 4 };

struct particle {
    int16_t kind;
    double place[2];
};

static int64_t step;
static float grid[rows][columns];
static struct particle swarm[particles];
static char zeros[100000];

static float cell(int row, int column) {
    return (float)(1000 * step + 100 * bsp_pid() + 10 * row + column);
}

static void protect(ckpt_context* ckpt) {
    const ckpt_field fields[] = {CKPT_FIELD(struct particle, kind, CKPT_INT16),
                                 CKPT_FIELD(struct particle, place, CKPT_FLOAT64)};
    ckpt_type particle_type;
    ckpt_array band = {CKPT_SLICE, 2, {rows, columns}, {0}, {0}, {2 * rows, columns}, {0}};
    band.start[0] = bsp_pid() * rows;
    REQUIRE(ckpt_define_struct(ckpt, fields, 2, sizeof(struct particle), &particle_type) == CKPT_OK);
    REQUIRE(ckpt_protect_shared(ckpt, "step", &step, 1, CKPT_INT64) == CKPT_OK);
    REQUIRE(ckpt_protect_array(ckpt, "grid", grid, &band, CKPT_FLOAT32) == CKPT_OK);
    REQUIRE(ckpt_protect(ckpt, "swarm", swarm, particles, particle_type) == CKPT_OK);
    REQUIRE(ckpt_protect(ckpt, "zeros", zeros, sizeof zeros, CKPT_BYTES) == CKPT_OK);
}

static void check(ckpt_context* ckpt) {
    size_t count = 0;
    int messages = 0, bytes = 0;
    int64_t unread = 0;
    REQUIRE(ckpt_stored_count(ckpt, "swarm", &count) == CKPT_OK && count == particles);
    for (int i = 0; i < rows * columns; i++) REQUIRE(grid[i / columns][i % columns] == cell(i / columns, i % columns));
    for (int i = 0; i < particles; i++) REQUIRE(swarm[i].kind == -i && swarm[i].place[1] == 0.5 * cell(0, i));
    REQUIRE(zeros[sizeof zeros - 1] == 0);
    bsp_qsize(&messages, &bytes);
    REQUIRE(messages == 1 && bytes == sizeof unread);
    bsp_move(&unread, sizeof unread);
    REQUIRE(unread == step);
}

int main(void) {
    ckpt_context* ckpt;
    bsp_begin(2);
    REQUIRE(ckpt_open("job=program scheme=ida:3+2 every=never", &ckpt) == CKPT_OK);
    protect(ckpt);
    zeros[sizeof zeros - 1] = 1;
    const ckpt_status restored = ckpt_restore(ckpt);
    REQUIRE(restored == CKPT_OK || restored == CKPT_FRESH);
    if (restored == CKPT_OK) check(ckpt);
    if (bsp_pid() == 0) printf("from step %d\n", (int)step);

    step++;
    zeros[sizeof zeros - 1] = 0;
    for (int i = 0; i < rows * columns; i++) grid[i / columns][i % columns] = cell(i / columns, i % columns);
    for (int i = 0; i < particles; i++) swarm[i] = (struct particle){(int16_t)-i, {0, 0.5 * cell(0, i)}};
    bsp_send(1 - bsp_pid(), NULL, &step, sizeof step);
    bsp_sync();
    REQUIRE(ckpt_step(ckpt) == CKPT_OK && ckpt_save(ckpt) == CKPT_OK && ckpt_wait(ckpt) == CKPT_OK);
    REQUIRE(ckpt_close(ckpt) == CKPT_OK);
    bsp_end();
    return EXIT_SUCCESS;
}
