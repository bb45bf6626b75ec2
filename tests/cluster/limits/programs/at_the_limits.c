/* Goes up to each limit of the C API, and one beyond. */
#include <ckpt/transport.h>
#include <stdint.h>

#include "../../programs/checks.h"

static ckpt_context* ckpt;

static void names(void) {
    static char name[1 << 20];
    int value = 0;
    OK(ckpt_open(NULL, &ckpt));
    memset(name, 'n', 255);
    OK(ckpt_protect(ckpt, name, &value, 1, CKPT_INT32));
    memset(name, 'n', sizeof name - 1);
    FAILS(ckpt_protect(ckpt, name, &value, 1, CKPT_INT32), CKPT_ERROR_INVALID, "1 to 255 bytes");
    OK(ckpt_save(ckpt));
    OK(ckpt_close(ckpt));
}

static void regions(void) {
    enum { most = 100000 };
    static int values[most];
    char name[16];
    OK(ckpt_open(NULL, &ckpt));
    for (int i = 0; i < most; i++) {
        values[i] = i;
        snprintf(name, sizeof name, "r%d", i);
        OK(ckpt_protect(ckpt, name, &values[i], 1, CKPT_INT32));
    }
    FAILS(ckpt_protect(ckpt, "one more", values, 1, CKPT_INT32), CKPT_ERROR_INVALID, "at most 100000 regions");
    OK(ckpt_protect(ckpt, "r0", values, 1, CKPT_INT32));
    OK(ckpt_save(ckpt));
    memset(values, 0, sizeof values);
    OK(ckpt_restore(ckpt));
    for (int i = 0; i < most; i++) CHECK(values[i] == i);
    OK(ckpt_close(ckpt));
}

/* "many" has a thousand files, and stands for a thousand such folders. */
static void files(void) {
    char name[16];
    OK(ckpt_open(NULL, &ckpt));
    for (int i = 0; i < 1000; i++) {
        snprintf(name, sizeof name, "p%d", i);
        OK(ckpt_protect_path(ckpt, name, "many"));
    }
    FAILS(ckpt_save(ckpt), CKPT_ERROR_INVALID, "at most 1000000 files");
    OK(ckpt_close(ckpt));
}

static void release(void* self) {
    (void)self;
}

static void ranks(void) {
    const ckpt_transport transport = {.version = CKPT_TRANSPORT_VERSION, .size = 16385, .release = release};
    FAILS(ckpt_transport_open(&transport, NULL, NULL, &ckpt), CKPT_ERROR_INVALID, "at most 16384 ranks");
}

/* No two blocks are alike, so all of it is stored. It is left behind as the file "large". */
static void large_region(void) {
    const size_t count = ((size_t)1 << 29) + 12345;
    uint64_t* words = malloc(count * sizeof *words);
    CHECK(words != NULL);
    for (size_t i = 0; i < count; i++) words[i] = i + 1;
    OK(ckpt_open("job=large scheme=ida:4+1 sync=true", &ckpt));
    OK(ckpt_protect(ckpt, "words", words, count, CKPT_UINT64));
    OK(ckpt_save(ckpt));
    memset(words, 0, count * sizeof *words);
    OK(ckpt_restore(ckpt));
    for (size_t i = 0; i < count; i++) CHECK(words[i] == i + 1);
    OK(ckpt_close(ckpt));
    FILE* file = fopen("large", "wb");
    CHECK(file != NULL && fwrite(words, sizeof *words, count, file) == count && fclose(file) == 0);
    free(words);
}

int main(int argc, char** argv) {
    SCENARIO(names);
    SCENARIO(regions);
    SCENARIO(files);
    SCENARIO(ranks);
    SCENARIO(large_region);
    return 2;
}
