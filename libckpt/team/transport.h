/* How libckpt_mpi lends its ranks to libckpt. This is between two libraries of one release, and no public API. */
#ifndef CKPT_TEAM_TRANSPORT_H
#define CKPT_TEAM_TRANSPORT_H

#include <ckpt/ckpt.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CKPT_TRANSPORT_VERSION = 1 };

typedef struct ckpt_message {
    unsigned peer;
    void* bytes;
    size_t size;
} ckpt_message;

/* The functions are called on the program's thread alone. Those that can fail return the reason, or NULL. */
typedef struct ckpt_transport {
    int version;
    const char* refusal; /* why there can be no context; the members below are then unset */
    void* self;
    unsigned rank;
    unsigned size;
    /* Collective. `sizes` has the bytes of each rank's piece, and `all` gets the pieces end to end. */
    const char* (*all_gather)(void* self, const void* mine, const size_t* sizes, void* all);
    /* As Team::transfer. The first `sends` of the messages go out, and the rest come in. */
    const char* (*transfer)(void* self, const ckpt_message* messages, size_t sends, size_t count);
    /* Collective. Called once, also when the context does not open. */
    void (*release)(void* self);
} ckpt_transport;

/* `everyone` is NULL, or the same ranks followed by those that only hold parity. */
CKPT_API ckpt_status ckpt_internal_open(const ckpt_transport* workers, const ckpt_transport* everyone,
                                        const char* options, ckpt_context** out);
/* For those others. Returns once the workers have closed their context, or have failed to open it. */
CKPT_API ckpt_status ckpt_internal_hold_parity(const ckpt_transport* everyone, unsigned workers);

#ifdef __cplusplus
}
#endif

#endif
