/* Contexts on ranks that another runtime connects. libckpt_mpi is written with this, and programs seldom need it. */
#ifndef CKPT_TRANSPORT_H
#define CKPT_TRANSPORT_H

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
    int version;         /* CKPT_TRANSPORT_VERSION */
    const char* refusal; /* NULL, or the error to give in place of a context; the rest may then be unset */
    void* self;
    unsigned rank;
    unsigned size;
    /* Collective. `sizes` has the bytes of each rank's piece, and `all` gets the pieces end to end. */
    const char* (*all_gather)(void* self, const void* mine, const size_t* sizes, void* all);
    /* The first `sends` of the messages go out and the rest come in, all at once. Two ranks list those between them
     * in the same order and with the same sizes, which are below 2 GiB. */
    const char* (*transfer)(void* self, const ckpt_message* messages, size_t sends, size_t count);
    /* Collective. Called once, also when the context does not open. */
    void (*release)(void* self);
} ckpt_transport;

/* Collective. As ckpt_open, and takes the transports over.
 * `everyone` is NULL, or the same ranks followed by those that only hold parity. */
CKPT_API ckpt_status ckpt_transport_open(const ckpt_transport* workers, const ckpt_transport* everyone,
                                         const char* options, ckpt_context** out);
/* For those others. Returns once the workers have closed their context, or have failed to open it. */
CKPT_API ckpt_status ckpt_transport_hold_parity(const ckpt_transport* everyone, unsigned workers);

#ifdef __cplusplus
}
#endif

#endif
