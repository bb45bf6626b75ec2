/* Tags, sends and the queue. */
#include <stddef.h>
#include <stdint.h>

#include "scenario.h"

static bsp_size_t set_tag_size(bsp_size_t size) {
    bsp_set_tagsize(&size);
    return size;
}

static int queue_holds(bsp_nprocs_t messages, bsp_size_t bytes) {
    bsp_nprocs_t actual_messages;
    bsp_size_t actual_bytes;
    bsp_qsize(&actual_messages, &actual_bytes);
    return actual_messages == messages && actual_bytes == bytes;
}

static void empty_send(void) {
    bsp_size_t status = 1;
    bsp_send(next(), NULL, NULL, 0);
    bsp_sync();
    CHECK(queue_holds(1, 0));
    bsp_get_tag(&status, NULL);
    CHECK(status == 0);
    bsp_move(NULL, 0);
    CHECK(queue_holds(0, 0));
}

static void tag_size(void) {
    char tag[] = "....";
    bsp_size_t status;
    CHECK(set_tag_size(3) == 0);
    CHECK(set_tag_size(2) == 3);
    bsp_send(next(), "abcd", "x", 1);
    bsp_sync();
    bsp_get_tag(&status, tag);
    CHECK(status == 1 && strcmp(tag, "....") == 0);

    CHECK(set_tag_size(4) == 2);
    bsp_send(next(), "abcd", "x", 1);
    bsp_sync();
    bsp_get_tag(&status, tag);
    CHECK(strcmp(tag, "ab..") == 0);

    bsp_send(next(), "abcd", "x", 1);
    bsp_sync();
    bsp_get_tag(&status, tag);
    CHECK(strcmp(tag, "abcd") == 0);
}

static void queue(void) {
    char text[] = "......";
    void *tag, *payload;
    bsp_size_t status;
    bsp_send(next(), NULL, "hello", 5);
    bsp_send(next(), NULL, "be", 2);
    bsp_send(next(), NULL, "unread", 6);
    CHECK(queue_holds(0, 0));
    bsp_sync();
    CHECK(queue_holds(3, 13));
    bsp_get_tag(&status, NULL);
    CHECK(status == 5 && queue_holds(3, 13));
    bsp_move(text, 3);
    CHECK(strcmp(text, "hel...") == 0 && queue_holds(2, 8));
    bsp_move(text, 6);
    CHECK(strcmp(text, "bel...") == 0 && queue_holds(1, 6));
    bsp_sync();
    CHECK(queue_holds(0, 0));
    bsp_get_tag(&status, NULL);
    CHECK(status == (bsp_size_t)-1 && bsp_hpmove(&tag, &payload) == (bsp_size_t)-1);
}

static void queue_order(void) {
    for (int value = 2 * self(); value < 2 * self() + 2; value++) {
        for (int pid = 0; pid <= last(); pid++) bsp_send(pid, NULL, &value, sizeof value);
    }
    bsp_sync();
    for (int expected = 0; expected < 2 * (last() + 1); expected++) {
        int value;
        bsp_move(&value, sizeof value);
        CHECK(value == expected);
    }
}

static void hpmove(void) {
    enum { count = 20 };
    const char* text = "abcdefghijklmnopqrstuvwxyz";
    void *tags[count], *payloads[count];
    set_tag_size(3);
    bsp_sync();
    for (int size = 0; size < count; size++) bsp_send(next(), text + size, text, size);
    bsp_sync();
    for (int size = 0; size < count; size++) CHECK(bsp_hpmove(&tags[size], &payloads[size]) == (bsp_size_t)size);
    bsp_send(self(), text, text, 26);
    for (int size = 0; size < count; size++) {
        CHECK(((uintptr_t)tags[size] | (uintptr_t)payloads[size]) % _Alignof(max_align_t) == 0);
        CHECK(memcmp(tags[size], text + size, 3) == 0 && memcmp(payloads[size], text, size) == 0);
    }
}

int main(int argc, char** argv) {
    PARALLEL_SCENARIO(empty_send);
    PARALLEL_SCENARIO(tag_size);
    PARALLEL_SCENARIO(queue);
    PARALLEL_SCENARIO(queue_order);
    PARALLEL_SCENARIO(hpmove);
    return 2;
}
