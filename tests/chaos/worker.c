/* A BSP program whose result depends on every byte that it ever restored. Usage: chaos_worker STEPS PAUSE_MS
 * Rank 0 prints "from STEP" at each start, "saved STEP" for each acknowledged checkpoint, and "result NUMBER". */
#include <bsp.h>
#include <inttypes.h>
#include <unistd.h>

#include "../cluster/programs/checks.h"

/* A step changes one band, so that saves are incremental and lean on segments of many ages. */
enum { band_cells = 8192, bands = 6, cells = bands * band_cells, steps_between_saves = 5 };

static uint64_t state[cells];

static uint64_t mix(uint64_t a, uint64_t b) {
    const uint64_t product = (a ^ b ^ a >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return product + 1;
}

static void say(const char* word, uint64_t number) {
    if (bsp_pid() == 0) printf("%s %" PRIu64 "\n", word, number);
    fflush(stdout);
}

/* The digest of this rank's state goes to the next rank, and that of the previous one comes back. */
static uint64_t exchange(uint64_t* received) {
    uint64_t digest = 0;
    for (int i = 0; i < cells; i++) digest = mix(digest, state[i]);
    bsp_put((bsp_pid() + 1) % bsp_nprocs(), &digest, received, 0, sizeof digest);
    bsp_sync();
    return mix(digest, *received);
}

int main(int argc, char** argv) {
    CHECK(argc == 3);
    const int steps = atoi(argv[1]);
    int step = 0;
    uint64_t received = 0;
    ckpt_context* ckpt;
    bsp_begin(bsp_nprocs());
    bsp_push_reg(&received, sizeof received);
    bsp_sync();
    for (int i = 0; i < cells; i++) state[i] = mix(i, (uint64_t)bsp_pid() << 32);
    OK(ckpt_open("every=never", &ckpt));
    OK(ckpt_protect(ckpt, "step", &step, 1, CKPT_INT32));
    OK(ckpt_protect(ckpt, "state", state, cells, CKPT_UINT64));
    CHECK(ckpt_restore(ckpt) >= 0);
    say("from", step);
    while (step < steps) {
        const uint64_t digest = exchange(&received);
        uint64_t* band = state + step / steps_between_saves % bands * band_cells;
        for (int i = 0; i < band_cells; i++) band[i] = mix(band[i], digest);
        usleep(1000 * atoi(argv[2]));
        if (++step % steps_between_saves != 0) continue;
        CHECK(ckpt_save(ckpt) >= 0);
        if (ckpt_wait(ckpt) == CKPT_OK) say("saved", step);
    }
    say("result", exchange(&received));
    ckpt_close(ckpt); /* it repeats the error of a last save that failed, which costs nothing now */
    bsp_end();
    return 0;
}
