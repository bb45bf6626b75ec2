/* BSPlib: bulk synchronous parallel programming, in C89 or C++. Compile with bspcc or bspcxx, and start with bsprun
 * or `ckpt run`. A program that is started directly runs as one process.
 *
 * Make all calls from one thread. Misuse stops the job, with a message that names the call and the process.
 */
#ifndef CKPT_BSP_H
#define CKPT_BSP_H

#include <stddef.h>

#if defined(__GNUC__)
#define CKPT_BSP_API __attribute__((__visibility__("default")))
#define CKPT_BSP_NORETURN __attribute__((__noreturn__))
#else
#define CKPT_BSP_API
#define CKPT_BSP_NORETURN
#endif

/* `bspcc --mcbsp` defines this, for MulticoreBSP's types. The functions that take them have symbols of their own, so
 * that files compiled either way can be linked together. */
#ifdef CKPT_BSP_MCBSP
typedef unsigned int bsp_pid_t;
typedef unsigned int bsp_nprocs_t;
typedef size_t bsp_size_t;
#define bsp_begin mcbsp_begin
#define bsp_nprocs mcbsp_nprocs
#define bsp_pid mcbsp_pid
#define bsp_push_reg mcbsp_push_reg
#define bsp_put mcbsp_put
#define bsp_hpput mcbsp_hpput
#define bsp_get mcbsp_get
#define bsp_hpget mcbsp_hpget
#define bsp_set_tagsize mcbsp_set_tagsize
#define bsp_send mcbsp_send
#define bsp_qsize mcbsp_qsize
#define bsp_get_tag mcbsp_get_tag
#define bsp_move mcbsp_move
#define bsp_hpmove mcbsp_hpmove
#else
typedef int bsp_pid_t;
typedef int bsp_nprocs_t;
typedef int bsp_size_t;
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* For programs whose bsp_begin is not at the start of main. Call it first: process 0 returns, and the others run
 * `parallel_part`, which calls bsp_begin and bsp_end. `argv` may be NULL. */
CKPT_BSP_API void bsp_init(void (*parallel_part)(void), int argc, char** argv);

/* Starts the parallel part with at most as many processes as process 0 asks for. The others exit with status 0. */
CKPT_BSP_API void bsp_begin(bsp_pid_t most_processes);

/* Ends the parallel part, delivering nothing. Only process 0 returns. */
CKPT_BSP_API void bsp_end(void);

/* Stops every process, with a message formatted as by printf. The job ends with status 1 and is not restarted. */
CKPT_BSP_API CKPT_BSP_NORETURN void bsp_abort(const char* format, ...);

/* Before bsp_begin, the number of processes that are available. */
CKPT_BSP_API bsp_pid_t bsp_nprocs(void);
CKPT_BSP_API bsp_pid_t bsp_pid(void);

/* Seconds since this process's bsp_begin. */
CKPT_BSP_API double bsp_time(void);

/* Ends the superstep on all processes: gets read, then gets write, then puts write, and the queue is replaced. */
CKPT_BSP_API void bsp_sync(void);

/* From the next superstep on, `address` names the areas that all processes registered in the same call. Sizes may
 * differ, and NULL offers no memory. */
CKPT_BSP_API void bsp_push_reg(const void* address, bsp_size_t size);

/* Removes the address's newest registration at the next sync. All processes must pop the same one. */
CKPT_BSP_API void bsp_pop_reg(const void* address);

/* Copies `source` now, and writes it at the sync into process `pid`'s area that `destination` names. */
CKPT_BSP_API void bsp_put(bsp_pid_t pid, const void* source, void* destination, bsp_size_t offset, bsp_size_t size);

/* At the sync, reads from process `pid`'s area that `source` names into the local `destination`. */
CKPT_BSP_API void bsp_get(bsp_pid_t pid, const void* source, bsp_size_t offset, void* destination, bsp_size_t size);

/* The same, but the copy may happen at any time up to the sync: leave both ends alone until then. */
CKPT_BSP_API void bsp_hpput(bsp_pid_t pid, const void* source, void* destination, bsp_size_t offset, bsp_size_t size);
CKPT_BSP_API void bsp_hpget(bsp_pid_t pid, const void* source, bsp_size_t offset, void* destination, bsp_size_t size);

/* Sets the tag size for sends after the next sync, and leaves the previous setting in *size. It starts at 0, and all
 * processes must set the same. */
CKPT_BSP_API void bsp_set_tagsize(bsp_size_t* size);

/* Copies a message now, which is in process `pid`'s queue throughout the next superstep. */
CKPT_BSP_API void bsp_send(bsp_pid_t pid, const void* tag, const void* payload, bsp_size_t size);

/* The number of unread messages, and the sum of their payloads' sizes. Either may be NULL. */
CKPT_BSP_API void bsp_qsize(bsp_nprocs_t* messages, bsp_size_t* payload_bytes);

/* Copies the first message's tag, and sets *status to its payload's size, or to (bsp_size_t)-1 if there is none. */
CKPT_BSP_API void bsp_get_tag(bsp_size_t* status, void* tag);

/* Removes the first message, which must exist, and copies at most `size` bytes of its payload. */
CKPT_BSP_API void bsp_move(void* payload, bsp_size_t size);

/* Removes the first message without copying it. The pointers are aligned for any type, and valid until the next sync
 * or ckpt_restore. Returns the payload's size, or (bsp_size_t)-1 if there is no message. */
CKPT_BSP_API bsp_size_t bsp_hpmove(void** tag, void** payload);

#ifdef __cplusplus
}
#endif

#endif
