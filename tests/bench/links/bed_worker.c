/* The program on the test bed's hosts. Each step that it times prints "STEP BEGAN RETURNED ENDED CPU", in seconds; all
 * hosts share the clock.
 *
 *     bed_worker OPTIONS BYTES SEED GATE WORKERS STEP...    where a step is save, resave, restore or copy
 *     bed_worker sink
 *     bed_worker stream ADDRESS BYTES                       to a sink
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ckpt/ckpt.h>
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { sink_port = 7000 };

static char stream_buffer[1 << 18];

static long must(long result, const char* what) {
    if (result < 0) err(1, "%s", what);
    return result;
}

static void check(ckpt_status status) {
    if (status != CKPT_OK) errx(1, "%s", status == CKPT_FRESH ? "there is no checkpoint" : ckpt_last_error());
}

static double seconds_on(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static double now(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

static void report(const char* step, double began, double returned, double cpu_before) {
    printf("%s %.6f %.6f %.6f %.6f\n", step, began, returned, now(), seconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu_before);
}

/* Takes one stream, and ends. */
static void sink(void) {
    const struct sockaddr_in own = {.sin_family = AF_INET, .sin_port = htons(sink_port)};
    const int listener = (int)must(socket(AF_INET, SOCK_STREAM, 0), "socket");
    must(bind(listener, (const struct sockaddr*)&own, sizeof own), "bind");
    must(listen(listener, 1), "listen");
    fputs("listening\n", stderr);
    const int link = (int)must(accept(listener, NULL, NULL), "accept");
    while (must(read(link, stream_buffer, sizeof stream_buffer), "read") > 0) continue;
    close(link);
}

/* It has ended when the sink has read all, and closed. */
static void stream(const char* address, size_t bytes) {
    const struct sockaddr_in peer = {
        .sin_family = AF_INET, .sin_port = htons(sink_port), .sin_addr = {inet_addr(address)}};
    const int link = (int)must(socket(AF_INET, SOCK_STREAM, 0), "socket");
    const double cpu_before = seconds_on(CLOCK_PROCESS_CPUTIME_ID), began = now();
    must(connect(link, (const struct sockaddr*)&peer, sizeof peer), "connect");
    while (bytes > 0) {
        bytes -= must(write(link, stream_buffer, bytes < sizeof stream_buffer ? bytes : sizeof stream_buffer), "write");
    }
    must(shutdown(link, SHUT_WR), "shutdown");
    must(read(link, stream_buffer, 1), "read");
    report("stream", began, began, cpu_before);
}

/* A barrier that separate jobs can share: each worker adds a byte to the file. */
static void pass_gate(int gate, long workers) {
    static long passes;
    ++passes;
    must(write(gate, "", 1), "the gate");
    while (lseek(gate, 0, SEEK_END) < passes * workers) usleep(1000);
}

static uint64_t word_at(size_t index, uint64_t seed) {
    uint64_t word = (seed << 40) + index + 1;
    for (int pass = 0; pass < 2; pass++) word = (word ^ word >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return word;
}

static uint64_t* allocate(size_t count) {
    uint64_t* words = malloc(count * sizeof *words);
    if (words == NULL) errx(1, "out of memory");
    return words;
}

/* Each step has a context of its own, which has learnt nothing, but a resave comes after a save in the same one. A copy
 * is a checkpoint that is made but not stored. The second gate keeps one worker's checking out of another's time. */
static void run_step(const char* step, const char* options, size_t count, uint64_t seed, int gate, long workers) {
    const int restores = strcmp(step, "restore") == 0, copies = strcmp(step, "copy") == 0;
    const int resaves = strcmp(step, "resave") == 0;
    uint64_t* words = allocate(count);
    uint64_t* copy = copies ? allocate(count) : NULL;
    ckpt_context* context;
    int rank, size;
    check(ckpt_open(options, &context));
    check(ckpt_get_rank(context, &rank, &size));
    check(ckpt_protect(context, "words", words, count, CKPT_UINT64));
    seed += rank;
    for (size_t i = 0; i < count; i++) words[i] = restores ? 1 : word_at(i, seed);

    for (int turn = resaves ? 0 : 1; turn < 2; turn++) {
        pass_gate(gate, workers);
        const double cpu_before = seconds_on(CLOCK_PROCESS_CPUTIME_ID), began = now();
        if (copies) {
            memcpy(copy, words, count * sizeof *words);
        } else {
            check(restores ? ckpt_restore(context) : ckpt_save(context));
        }
        const double returned = now();
        if (!copies && !restores) check(ckpt_wait(context));
        report(turn == 0 ? "save" : step, began, returned, cpu_before);
        pass_gate(gate, workers);
    }

    for (size_t i = 0; i < count; i++) {
        if ((copies ? copy : words)[i] != word_at(i, seed)) errx(1, "word %zu is wrong after the %s", i, step);
    }
    check(ckpt_close(context));
    free(copy);
    free(words);
}

int main(int argc, char** argv) {
    if (argc == 2 && strcmp(argv[1], "sink") == 0) {
        sink();
    } else if (argc == 4 && strcmp(argv[1], "stream") == 0) {
        stream(argv[2], atol(argv[3]));
    } else if (argc > 6) {
        const int gate = (int)must(open(argv[4], O_WRONLY | O_APPEND), argv[4]);
        for (int i = 6; i < argc; i++) {
            run_step(argv[i], argv[1], atol(argv[2]) / sizeof(uint64_t), atol(argv[3]), gate, atol(argv[5]));
        }
    } else {
        errx(2, "this is for the test bed's benchmarks to run");
    }
    return 0;
}
