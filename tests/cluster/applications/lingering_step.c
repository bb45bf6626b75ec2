/* Linked into an example with --wrap=ckpt_step. If the file "linger" exists, it saves ten steps after each start. Ten
 * steps later it writes its process id to at.RANK, and marks time until it is killed or asked to stop. */
#include <ckpt/ckpt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

ckpt_status __real_ckpt_step(ckpt_context* context);

static void announce(void) {
    char draft[64], name[64];
    snprintf(draft, sizeof draft, "draft.%d", (int)getpid());
    snprintf(name, sizeof name, "at.%s", getenv("CKPT_RANK"));
    FILE* file = fopen(draft, "w");
    if (file == NULL) abort();
    fprintf(file, "%d\n", (int)getpid());
    if (fclose(file) != 0 || rename(draft, name) != 0) abort();
}

ckpt_status __wrap_ckpt_step(ckpt_context* context) {
    static int steps;
    steps++;
    if ((steps != 10 && steps != 20) || access("linger", F_OK) != 0) return __real_ckpt_step(context);
    if (steps == 10) {
        const ckpt_status saved = ckpt_save(context);
        return saved == CKPT_OK ? ckpt_wait(context) : saved;
    }
    announce();
    ckpt_status status;
    while ((status = __real_ckpt_step(context)) == CKPT_OK) usleep(20000);
    return status;
}
