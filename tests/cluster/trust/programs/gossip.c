/* Passes a word to the next rank, saves it, and prints it. Usage: gossip WORD */
#include <bsp.h>
#include <ckpt/ckpt.h>
#include <stdio.h>
#include <string.h>

enum { copies = 100, size = 64 };

int main(int argc, char** argv) {
    static char said[copies][size];
    static char heard[copies][size];
    ckpt_context* ckpt;

    bsp_begin(bsp_nprocs());
    for (int i = 0; i < copies; i++) snprintf(said[i], size, "whispered %s", argc > 1 ? argv[1] : "");
    bsp_push_reg(heard, sizeof heard);
    bsp_sync();
    bsp_put((bsp_pid() + 1) % bsp_nprocs(), said, heard, 0, sizeof said);
    bsp_sync();
    if (memcmp(said, heard, sizeof said) != 0) bsp_abort("rank %d heard something else", bsp_pid());

    for (int i = 0; i < copies; i++) snprintf(said[i], size, "stored %s", argc > 1 ? argv[1] : "");
    if (ckpt_open(NULL, &ckpt) < 0 || ckpt_protect(ckpt, "word", said, sizeof said, CKPT_BYTES) < 0 ||
        ckpt_restore(ckpt) < 0 || ckpt_save(ckpt) < 0 || ckpt_close(ckpt) < 0) {
        bsp_abort("%s", ckpt_last_error());
    }
    bsp_end();
    printf("done\n");
    return 0;
}
