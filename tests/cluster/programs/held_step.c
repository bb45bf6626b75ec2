/* Linked into an example with --wrap=ckpt_step: ten steps after each start, it saves and passes the point "midway".
 * After 70, it passes "late". */
#include <ckpt/ckpt.h>

#include "points.h"

ckpt_status __real_ckpt_step(ckpt_context* context);

ckpt_status __wrap_ckpt_step(ckpt_context* context) {
    static int steps;
    if (++steps == 70) pass("late");
    if (steps != 10) return __real_ckpt_step(context);
    if (ckpt_save(context) != CKPT_OK || ckpt_wait(context) != CKPT_OK) bsp_abort("%s", ckpt_last_error());
    pass("midway");
    return CKPT_OK;
}
