/* How libckpt_mpi lends its ranks to libckpt. This is between two libraries of one release, and no public API. */
#ifndef CKPT_CONTEXT_TRANSPORT_H
#define CKPT_CONTEXT_TRANSPORT_H

#include <ckpt/ckpt.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CKPT_TRANSPORT_VERSION = 1 };

/* The functions are called on the program's thread alone. Those that can fail return the reason, or NULL. */
typedef struct ckpt_transport {
    int version;
    const char* refusal; /* why there can be no context; the members below are then unset */
    void* self;
    unsigned rank;
    unsigned size;
    /* Collective. `sizes` has the bytes of each rank's piece, and `all` gets the pieces end to end. */
    const char* (*all_gather)(void* self, const void* mine, const size_t* sizes, void* all);
    /* Collective. Called once, also when the context does not open. */
    void (*release)(void* self);
} ckpt_transport;

CKPT_API ckpt_status ckpt_internal_open(const ckpt_transport* transport, const char* options, ckpt_context** out);

#ifdef __cplusplus
}
#endif

#endif
