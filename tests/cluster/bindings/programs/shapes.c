/* Usage: shapes_c write|read OPTIONS. shapes.py and shapes.f90 have the same regions, with the same values. */
#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#include "../../programs/checks.h"

typedef struct {
    double grid[2][3];
    int32_t box[2][2];
    double complex waves[2];
    float complex wave;
    bool flags[2];
    char names[2][3];
} state;

static const state expected = {
    {{0, 1, 2}, {10, 11, 12}}, {{5, 6}, {7, 8}}, {1 + 2 * I, 3 + 4 * I}, 5 + 6 * I, {true, false}, {"one", "two"}};

static ckpt_type complex_of(ckpt_context* ckpt, ckpt_type part, size_t size) {
    const ckpt_field parts[] = {{"real", 0, size, part}, {"imag", size, size, part}};
    ckpt_type type;
    OK(ckpt_define_struct(ckpt, parts, 2, 2 * size, &type));
    return type;
}

int main(int argc, char** argv) {
    CHECK(argc == 3);
    const bool writing = strcmp(argv[1], "write") == 0;
    static state mine;
    if (writing) memcpy(&mine, &expected, sizeof mine);

    ckpt_context* ckpt;
    OK(ckpt_open(argv[2], &ckpt));
    const ckpt_array grid = {.scope = CKPT_SHARED, .dims = 2, .count = {2, 3}};
    const ckpt_array box = {.scope = CKPT_SLICE, .dims = 2, .count = {2, 2}, .global = {3, 5}, .start = {1, 2}};
    const ckpt_array names = {.dims = 2, .count = {2, 3}};
    OK(ckpt_protect_array(ckpt, "grid", mine.grid, &grid, CKPT_FLOAT64));
    OK(ckpt_protect_array(ckpt, "box", mine.box, &box, CKPT_INT32));
    OK(ckpt_protect(ckpt, "waves", mine.waves, 2, complex_of(ckpt, CKPT_FLOAT64, sizeof(double))));
    OK(ckpt_protect(ckpt, "wave", &mine.wave, 1, complex_of(ckpt, CKPT_FLOAT32, sizeof(float))));
    OK(ckpt_protect(ckpt, "flags", mine.flags, 2, CKPT_UINT8));
    OK(ckpt_protect_array(ckpt, "names", mine.names, &names, CKPT_BYTES));
    OK(writing ? ckpt_save(ckpt) : ckpt_restore(ckpt));
    OK(ckpt_close(ckpt));
    /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): both are static, so their padding is zero */
    CHECK(memcmp(&mine, &expected, sizeof mine) == 0);
    puts(writing ? "written" : "read");
    return 0;
}
