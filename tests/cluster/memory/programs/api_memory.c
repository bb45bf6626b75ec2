/* Scenarios for the memory level, under bsprun. The state is a step, and a line of cells that the ranks share out. */
#include <bsp.h>
#include <signal.h>
#include <unistd.h>

#include "../../programs/checks.h"

enum { cells = 6000 };
static int step, line[cells];
static ckpt_array box = {.scope = CKPT_SLICE, .dims = 1, .global = {cells}};
static ckpt_context* ckpt;

static void begin(int reversed) {
    bsp_begin(bsp_nprocs());
    box.count[0] = cells / bsp_nprocs();
    box.start[0] = box.count[0] * (reversed ? bsp_nprocs() - 1 - bsp_pid() : bsp_pid());
    OK(ckpt_open("memory=rdp memory_every=1step every=never", &ckpt));
    OK(ckpt_protect_shared(ckpt, "step", &step, 1, CKPT_INT32));
    OK(ckpt_protect_array(ckpt, "line", line, &box, CKPT_INT32));
}

static void advance(void) {
    step++;
    for (size_t i = 0; i < box.count[0]; i++) line[i] = step * (int)(box.start[0] + i);
}

static void restore_and_end(void) {
    CHECK(ckpt_restore(ckpt) >= 0);
    for (size_t i = 0; i < box.count[0]; i++) CHECK(line[i] == step * (int)(box.start[0] + i));
    OK(ckpt_close(ckpt));
    bsp_end();
}

/* The first save to memory goes to the disks too. */
static void save_and_die(void) {
    begin(0);
    while (step < 3) {
        advance();
        OK(ckpt_step(ckpt));
    }
    OK(ckpt_wait(ckpt));
    bsp_sync();
    if (bsp_pid() == 0) raise(SIGKILL);
    pause();
}

static void resume(void) {
    begin(0);
    restore_and_end();
    printf("step %d\n", step);
}

static void resume_with_other_boxes(void) {
    begin(1);
    restore_and_end();
    printf("step %d\n", step);
}

static void roll_back(void) {
    char name[32];
    int received = -1;
    begin(0);
    snprintf(name, sizeof name, "file.%d", bsp_pid());
    fclose(fopen(name, "w"));
    OK(ckpt_protect_path(ckpt, "file", name));
    OK(ckpt_save(ckpt));
    advance();
    FILE* file = fopen(name, "w");
    CHECK(file != NULL && fprintf(file, "%d", 7) == 1 && fclose(file) == 0);
    bsp_send((bsp_pid() + 1) % bsp_nprocs(), NULL, &step, sizeof step);
    bsp_sync();
    OK(ckpt_save_memory(ckpt));

    advance();
    unlink(name);
    bsp_sync();
    OK(ckpt_restore(ckpt));
    bsp_move(&received, sizeof received);
    CHECK(step == 1 && received == 1 && (file = fopen(name, "r")) != NULL && fgetc(file) == '7' && fclose(file) == 0);
    restore_and_end();
}

static void misuse(void) {
    bsp_begin(bsp_nprocs());
    FAILS(ckpt_open("memory=raid", &ckpt), CKPT_ERROR_INVALID, "none of xor, rdp, bcode, rs");
    FAILS(ckpt_open("memory=rdp memory_every=25", &ckpt), CKPT_ERROR_INVALID, "25steps");
    FAILS(ckpt_open("memory=bcode memory_group=3", &ckpt), CKPT_ERROR_INVALID, "4 to 14");
    OK(ckpt_open("job=misuse", &ckpt));
    FAILS(ckpt_save_memory(ckpt), CKPT_ERROR_INVALID, "needs the option memory");
    OK(ckpt_close(ckpt));
    OK(ckpt_open("job=misuse memory=xor", &ckpt));
    OK(ckpt_save_memory(ckpt));
    if (bsp_pid() == 1) bsp_send(0, NULL, &step, sizeof step);
    FAILS(ckpt_save_memory(ckpt), CKPT_ERROR_INVALID, "after bsp_sync");
    bsp_sync();
    OK(ckpt_close(ckpt));
    bsp_end();
}

int main(int argc, char** argv) {
    SCENARIO(save_and_die);
    SCENARIO(resume);
    SCENARIO(resume_with_other_boxes);
    SCENARIO(roll_back);
    SCENARIO(misuse);
    return 2;
}
