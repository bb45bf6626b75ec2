/* gridckpt's C API: checkpoints that survive the loss of machines.
 *
 *     ckpt_context *ckpt;
 *     ckpt_open(NULL, &ckpt);
 *     ckpt_protect(ckpt, "step", &step, 1, CKPT_INT64);
 *     ckpt_protect(ckpt, "grid", grid, cells, CKPT_FLOAT64);
 *     ckpt_restore(ckpt);
 *     while (step < steps) {
 *         advance(grid);
 *         step++;
 *         if (ckpt_step(ckpt) == CKPT_STOP) break;
 *     }
 *     ckpt_close(ckpt);
 *
 * A context belongs to one thread at a time. Calls marked "collective" are made by every rank of a parallel job, in
 * the same order. The library never exits or aborts, and takes over a signal only when it is asked to.
 */
#ifndef CKPT_CKPT_H
#define CKPT_CKPT_H

#include <stddef.h>

#if defined(__GNUC__)
#define CKPT_API __attribute__((visibility("default")))
#else
#define CKPT_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ckpt_context ckpt_context;

/* Errors are negative, and ckpt_last_error() explains them. */
typedef enum ckpt_status {
    CKPT_OK = 0,
    CKPT_FRESH = 1,              /* there never was a checkpoint; the regions are untouched */
    CKPT_STOP = 2,               /* saved, and the job was asked to end */
    CKPT_ERROR = -1,             /* none of the below */
    CKPT_ERROR_INVALID = -2,     /* a bad argument, option or config, or a call at the wrong time */
    CKPT_ERROR_NOT_FOUND = -3,   /* no such region */
    CKPT_ERROR_UNAVAILABLE = -4, /* too few nodes or fragments for now, or no manager */
    CKPT_ERROR_DENIED = -5,      /* not allowed, or not the right key */
    CKPT_ERROR_CONFLICT = -6,    /* another run has this job's name */
    CKPT_ERROR_MISMATCH = -7     /* the checkpoint does not fit the regions or the number of ranks */
} ckpt_status;

typedef enum ckpt_type {
    CKPT_BYTES = 0,
    CKPT_INT8 = 1,
    CKPT_UINT8 = 2,
    CKPT_INT16 = 3,
    CKPT_UINT16 = 4,
    CKPT_INT32 = 5,
    CKPT_UINT32 = 6,
    CKPT_INT64 = 7,
    CKPT_UINT64 = 8,
    CKPT_FLOAT32 = 9,
    CKPT_FLOAT64 = 10,
    CKPT_TYPE_LIMIT = 0x7fffffff /* not a type: it makes room for those of ckpt_define_struct */
} ckpt_type;

/* Whose a region is. A checkpoint with no CKPT_OWN region restores on any number of ranks. */
typedef enum ckpt_scope {
    CKPT_OWN = 0,    /* each rank has its own */
    CKPT_SHARED = 1, /* the same on every rank; rank 0's is stored, and every rank gets it back */
    CKPT_SLICE = 2   /* this rank's box out of a global array; the ranks' boxes must not overlap */
} ckpt_scope;

#define CKPT_MAX_DIMS 8

/* An array of 1 to CKPT_MAX_DIMS dimensions, slowest first. Members that do not apply are 0. */
typedef struct ckpt_array {
    ckpt_scope scope;
    int dims;
    size_t count[CKPT_MAX_DIMS];     /* the elements that are saved */
    size_t ghost[CKPT_MAX_DIMS];     /* those on either side of them, which are neither saved nor restored */
    ptrdiff_t stride[CKPT_MAX_DIMS]; /* in bytes, from one to the next; 0 leaves no gap */
    size_t global[CKPT_MAX_DIMS];    /* for a slice: the shape of the whole array, and this box's place in it */
    size_t start[CKPT_MAX_DIMS];
} ckpt_array;

/* One member of a struct: a number, another struct, or an array of either. */
typedef struct ckpt_field {
    const char* name;
    size_t offset;
    size_t size; /* in bytes */
    ckpt_type type;
} ckpt_field;

#define CKPT_FIELD(struct_type, member, type) \
    { #member, offsetof(struct_type, member), sizeof(((struct_type*)0)->member), type }

/* For a region whose place and length the program gives when it is asked. Each returns 0, or fails the call that it
 * is made from. They run on the caller's thread, and must not call the library. */
typedef struct ckpt_callbacks {
    void* user;
    /* At each save. The elements must stay valid until that call returns. */
    int (*locate)(void* user, void** data, size_t* count);
    /* In ckpt_restore, once every region is known to fit: makes room for `count` elements. */
    int (*resize)(void* user, size_t count, void** data);
    /* In ckpt_restore, once every region is filled. May be NULL. */
    int (*restored)(void* user);
} ckpt_callbacks;

/* Collective. `options` is NULL, or words such as "job=heat scheme=ida:8+2 every=5m"; they beat the environment,
 * which beats the config. In a BSP program, call it after bsp_begin. On failure *out is NULL. */
CKPT_API ckpt_status ckpt_open(const char* options, ckpt_context** out);

/* This process's place among the ranks that share the context. Either pointer may be NULL. */
CKPT_API ckpt_status ckpt_get_rank(ckpt_context* context, int* rank, int* size);

/* Registers `count` elements at `data`, which stay the caller's and must be valid whenever the program saves or
 * restores. The same name again moves or resizes the region. */
CKPT_API ckpt_status ckpt_protect(ckpt_context* context, const char* name, void* data, size_t count, ckpt_type type);

/* The same, with the scope CKPT_SHARED. */
CKPT_API ckpt_status ckpt_protect_shared(ckpt_context* context, const char* name, void* data, size_t count,
                                         ckpt_type type);

/* The same for a slice, or for an array with strides or ghost cells. `data` is its first element, ghosts included. */
CKPT_API ckpt_status ckpt_protect_array(ckpt_context* context, const char* name, void* data, const ckpt_array* array,
                                        ckpt_type type);

/* The same for a region that the callbacks describe. The scope is CKPT_OWN or CKPT_SHARED. */
CKPT_API ckpt_status ckpt_protect_dynamic(ckpt_context* context, const char* name, const ckpt_callbacks* callbacks,
                                          ckpt_scope scope, ckpt_type type);

/* Registers a file, or a folder with all that is below it, as this rank's own. The name has no '/' and is one among
 * the regions'; a relative path starts at the current folder as it is now. The path must exist, with the program's
 * writes flushed, whenever it saves. A restore replaces the stored files and leaves others alone, so open them after
 * it. */
CKPT_API ckpt_status ckpt_protect_path(ckpt_context* context, const char* name, const char* path);

/* Makes a type, valid in this context, for a struct of `size` bytes. Only the listed fields are saved and restored.
 * They are matched by name, so a restoring program may order and pad them differently. */
CKPT_API ckpt_status ckpt_define_struct(ckpt_context* context, const ckpt_field* fields, size_t count, size_t size,
                                        ckpt_type* type);

CKPT_API ckpt_status ckpt_unprotect(ckpt_context* context, const char* name);

/* The number of elements that ckpt_restore would give this region, so that the caller can allocate first.
 * For a slice it is that of the whole array. With no checkpoint it sets 0 and returns CKPT_FRESH. */
CKPT_API ckpt_status ckpt_stored_count(ckpt_context* context, const char* name, size_t* count);

/* The same, dimension by dimension. `shape` has room for CKPT_MAX_DIMS. */
CKPT_API ckpt_status ckpt_stored_shape(ckpt_context* context, const char* name, int* dims, size_t* shape);

/* Collective. Fills the regions from the newest checkpoint within reach, or returns CKPT_FRESH when there never was
 * one. A name, type or length that does not match is an error that leaves the regions untouched. After any error
 * the context refuses to save until a restore succeeds, so that good checkpoints are not replaced by bad ones. */
CKPT_API ckpt_status ckpt_restore(ckpt_context* context);

/* Collective. Marks a consistent point, and saves if a checkpoint is due. In a BSP program, call it after bsp_sync
 * and before any put, get or send. When `ckpt run` moves the job to other nodes, this call (or ckpt_save) saves and
 * does not return: the program goes on there, from ckpt_restore. After the signal that the option `signal` names,
 * either call returns CKPT_STOP once its save is committed. */
CKPT_API ckpt_status ckpt_step(ckpt_context* context);

/* Collective. Saves now, at the same kind of point. Returns once the memory may change again; the rest goes on in
 * the background. */
CKPT_API ckpt_status ckpt_save(ckpt_context* context);

/* Collective. Saves now to the memory level alone, which the option `memory` turns on. Returns once every rank has
 * its copy and its share of the parity. */
CKPT_API ckpt_status ckpt_save_memory(ckpt_context* context);

/* Collective. Returns once the last save is committed, or with its error. Every rank gets the same status. */
CKPT_API ckpt_status ckpt_wait(ckpt_context* context);

/* Collective. Waits as ckpt_wait does, then frees the context whatever the result. NULL is allowed. A rank that is
 * failing may call it alone, so the ranks do not compare their statuses here; call ckpt_wait first if they must agree.
 */
CKPT_API ckpt_status ckpt_close(ckpt_context* context);

/* This thread's last error in words, or "". Valid until the thread's next failing call. */
CKPT_API const char* ckpt_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
