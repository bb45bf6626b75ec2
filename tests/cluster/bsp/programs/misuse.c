/* Makes the mistake that its argument names, on process 1 of 2. */
#include "scenario.h"

static const char* mistake;
static int a[4], b[4], unregistered;

static int is(const char* name) {
    return strcmp(mistake, name) == 0;
}

static void on_process_1(void) {
    bsp_size_t size = is("negative_tag_size") ? -4 : 4;
    if (is("put_bad_pid")) bsp_put(2, b, a, 0, 4);
    if (is("get_bad_pid")) bsp_get(-1, a, 0, b, 4);
    if (is("send_bad_pid")) bsp_send(2, NULL, a, 4);
    if (is("put_negative_size")) bsp_put(0, b, a, 0, -4);
    if (is("get_negative_offset")) bsp_hpget(0, a, -4, b, 4);
    if (is("send_negative_size")) bsp_send(0, NULL, a, -4);
    if (is("push_negative_size")) bsp_push_reg(a, -4);
    if (is("put_unregistered")) bsp_put(0, b, &unregistered, 0, 4);
    if (is("pop_unregistered")) bsp_pop_reg(&unregistered);
    if (is("put_before_sync")) bsp_push_reg(&unregistered, 4), bsp_put(0, b, &unregistered, 0, 4);
    if (is("put_overrun")) bsp_hpput(0, b, a, 4, 8);
    if (is("get_overrun")) bsp_get(0, a, 0, b, 12);
    if (is("put_from_null")) bsp_put(0, NULL, a, 0, 4);
    if (is("put_to_null")) bsp_put(0, a, b, 0, 4);
    if (is("move_from_empty")) bsp_move(a, 4);
    if (is("negative_tag_size") || is("tag_sizes_differ")) bsp_set_tagsize(&size);
    if (is("pushes_differ")) bsp_push_reg(&unregistered, 4);
    if (is("pop_counts_differ")) bsp_pop_reg(a);
    if (is("second_begin")) bsp_begin(2);
    if (is("end_against_sync")) bsp_end();
}

int main(int argc, char** argv) {
    mistake = argc > 1 ? argv[1] : "";
    if (is("sync_before_begin") && self() == 1) bsp_sync();
    bsp_begin(is("begin_with_none") ? 0 : 2);
    bsp_push_reg(a, self() == 0 ? 8 : 16);
    bsp_push_reg(self() == 0 ? NULL : b, self() == 0 ? 0 : 16);
    if (is("put_after_pop")) bsp_pop_reg(a);
    bsp_sync();
    if (self() == 1) on_process_1();
    if (is("put_after_pop") && self() == 1) bsp_put(0, b, a, 0, 4);
    if (is("pops_differ")) bsp_pop_reg(self() == 0 ? a : b);
    bsp_sync();
    bsp_end();
    if (is("sync_after_end")) bsp_sync();
    puts("done");
    return 0;
}
