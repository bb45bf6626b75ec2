/* The C API in parallel programs, with and without BSPlib. */
#include <bsp.h>
#include <signal.h>

#include "checks.h"

static ckpt_context* ckpt;
static int value;

static ckpt_status open_and_restore(const char* options) {
    OK(ckpt_open(options, &ckpt));
    OK(ckpt_protect(ckpt, "value", &value, 1, CKPT_INT32));
    return ckpt_restore(ckpt);
}

static void boundary(void) {
    bsp_begin(bsp_nprocs());
    bsp_push_reg(&value, sizeof value);
    bsp_sync();
    CHECK(open_and_restore("every=never") == CKPT_FRESH);
    for (int kind = 0; kind < 3; kind++) {
        if (kind == 0) bsp_put(0, &value, &value, 0, sizeof value);
        if (kind == 1) bsp_get(0, &value, 0, &value, sizeof value);
        if (kind == 2) bsp_send(0, NULL, &value, sizeof value);
        FAILS(ckpt_step(ckpt), CKPT_ERROR_INVALID, "after bsp_sync");
        FAILS(ckpt_save(ckpt), CKPT_ERROR_INVALID, "after bsp_sync");
        bsp_sync();
        OK(ckpt_step(ckpt));
    }
    if (bsp_pid() == 1) bsp_send(0, NULL, &value, sizeof value);
    FAILS(ckpt_save(ckpt), CKPT_ERROR_INVALID, "rank 1");
    bsp_sync();
    OK(ckpt_save(ckpt));
    OK(ckpt_close(ckpt));
    bsp_end();
}

/* Saves with one of three messages read, and is killed. */
static void unread_messages(void) {
    int tag_size = sizeof(int), tag, payload, count, size;
    bsp_begin(bsp_nprocs());
    if (open_and_restore(NULL) == CKPT_FRESH) {
        bsp_set_tagsize(&tag_size);
        bsp_sync();
        for (tag = 0; tag < 3; tag++) {
            payload = 10 * bsp_pid() + tag;
            bsp_send(1 - bsp_pid(), &tag, &payload, sizeof payload);
        }
        bsp_sync();
        bsp_move(&payload, sizeof payload);
        OK(ckpt_save(ckpt));
        OK(ckpt_wait(ckpt));
        raise(SIGKILL);
    }
    bsp_qsize(&count, &size);
    CHECK(count == 2 && size == 2 * sizeof payload);
    for (int expected = 1; expected < 3; expected++) {
        bsp_get_tag(&size, &tag);
        bsp_move(&payload, sizeof payload);
        CHECK(tag == expected && payload == 10 * (1 - bsp_pid()) + expected);
    }
    tag_size = 0;
    bsp_set_tagsize(&tag_size);
    CHECK(tag_size == sizeof(int));
    OK(ckpt_close(ckpt));
    bsp_end();
}

static void mismatch_on_one_rank(void) {
    bsp_begin(bsp_nprocs());
    CHECK(open_and_restore(NULL) == CKPT_FRESH);
    OK(ckpt_save(ckpt));
    value = -1;
    if (bsp_pid() == 1) OK(ckpt_protect(ckpt, "value", &value, 1, CKPT_UINT32));
    FAILS(ckpt_restore(ckpt), CKPT_ERROR_MISMATCH, "rank 1: region 'value'");
    CHECK(value == -1);
    OK(ckpt_close(ckpt));
    bsp_end();
}

/* Makes no BSPlib call, so every rank prints "done". The last rank is killed after the first save. */
static void without_bsp(void) {
    const int rank = atoi(getenv("CKPT_RANK")), ranks = atoi(getenv("CKPT_SIZE"));
    if (open_and_restore("every=0s") == CKPT_FRESH) {
        value = 100 + rank;
        OK(ckpt_step(ckpt));
        OK(ckpt_wait(ckpt));
        if (rank == ranks - 1) raise(SIGKILL);
        ckpt_step(ckpt);
        CHECK(!"a step is collective");
    }
    CHECK(value == 100 + rank);
    OK(ckpt_close(ckpt));
}

/* Rank 1 reaches the manager through the test's relay, and does not wait for it. */
static void wait_with_rank_one_relayed(void) {
    const int is_relayed = atoi(getenv("CKPT_RANK")) == 1;
    if (is_relayed) setenv("CKPT_CONFIG", "cluster/relayed.toml", 1);
    CHECK(open_and_restore(is_relayed ? "patience=100ms" : NULL) == CKPT_FRESH);
    OK(ckpt_save(ckpt));
    OK(ckpt_wait(ckpt));
    OK(ckpt_close(ckpt));
}

int main(int argc, char** argv) {
    SCENARIO(boundary);
    SCENARIO(unread_messages);
    SCENARIO(mismatch_on_one_rank);
    SCENARIO(without_bsp);
    SCENARIO(wait_with_rank_one_relayed);
    return 2;
}
