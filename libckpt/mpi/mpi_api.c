/* The functions of <ckpt/mpi.h>: a communicator as the transport of a context. */
#include <ckpt/mpi.h>
#include <limits.h>
#include <stdlib.h>

#include "libckpt/context/transport.h"

typedef struct channel {
    MPI_Comm comm; /* MPI_COMM_NULL once MPI_Finalize has begun */
    int rank;
    int size;
    int finalize_key;
    ckpt_context* context; /* NULL while it opens and closes */
    char error[MPI_MAX_ERROR_STRING];
    int counts[]; /* one for each rank, and then as many offsets */
} channel;

static const char* all_gather(void* self, const void* mine, const size_t* sizes, void* all) {
    channel* ranks = self;
    if (ranks->comm == MPI_COMM_NULL) return "it was called after MPI_Finalize";
    int* offsets = ranks->counts + ranks->size;
    size_t total = 0;
    for (int rank = 0; rank < ranks->size; total += sizes[rank++]) {
        if (total + sizes[rank] > INT_MAX) return "the ranks have more to tell each other than one MPI call carries";
        ranks->counts[rank] = (int)sizes[rank];
        offsets[rank] = (int)total;
    }
    const int code =
        MPI_Allgatherv(mine, ranks->counts[ranks->rank], MPI_BYTE, all, ranks->counts, offsets, MPI_BYTE, ranks->comm);
    if (code == MPI_SUCCESS) return NULL;
    int length = 0;
    MPI_Error_string(code, ranks->error, &length);
    return ranks->error;
}

/* MPI_Finalize deletes the attributes of MPI_COMM_SELF first, while all of MPI still works. */
static int leave_mpi(MPI_Comm self, int key, void* value, void* extra) {
    (void)self, (void)key, (void)extra;
    channel* ranks = value;
    if (ranks->context != NULL) ckpt_wait(ranks->context); /* a save that fails has printed its own warning */
    MPI_Comm_free(&ranks->comm);
    ranks->comm = MPI_COMM_NULL;
    return MPI_SUCCESS;
}

static void release(void* self) {
    channel* ranks = self;
    ranks->context = NULL;
    if (ranks->comm != MPI_COMM_NULL) {
        MPI_Comm_delete_attr(MPI_COMM_SELF, ranks->finalize_key);
        MPI_Comm_free_keyval(&ranks->finalize_key);
    }
    free(ranks);
}

static int is_mpi_running(void) {
    int has_begun = 0;
    int has_ended = 0;
    MPI_Initialized(&has_begun);
    MPI_Finalized(&has_ended);
    return has_begun && !has_ended;
}

/* Returns why it cannot, or NULL. */
static const char* open_channel(MPI_Comm communicator, channel** out) {
    if (!is_mpi_running()) return "ckpt_mpi_open must come between MPI_Init and MPI_Finalize";
    if (communicator == MPI_COMM_NULL) return "the communicator is MPI_COMM_NULL";
    int is_inter = 0;
    int size = 0;
    if (MPI_Comm_test_inter(communicator, &is_inter) != MPI_SUCCESS || is_inter) return "it needs an intracommunicator";
    MPI_Comm_size(communicator, &size);
    channel* ranks = calloc(1, sizeof *ranks + 2 * sizeof(int) * size);
    if (ranks == NULL || MPI_Comm_dup(communicator, &ranks->comm) != MPI_SUCCESS) {
        free(ranks);
        return "cannot duplicate the communicator";
    }
    MPI_Comm_set_errhandler(ranks->comm, MPI_ERRORS_RETURN);
    MPI_Comm_rank(ranks->comm, &ranks->rank);
    ranks->size = size;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, leave_mpi, &ranks->finalize_key, NULL);
    MPI_Comm_set_attr(MPI_COMM_SELF, ranks->finalize_key, ranks);
    *out = ranks;
    return NULL;
}

ckpt_status ckpt_mpi_open(MPI_Comm communicator, const char* options, ckpt_context** out) {
    channel* ranks = NULL;
    ckpt_transport transport = {.version = CKPT_TRANSPORT_VERSION, .refusal = open_channel(communicator, &ranks)};
    if (ranks == NULL) return ckpt_internal_open(&transport, options, out);
    transport.self = ranks;
    transport.rank = (unsigned)ranks->rank;
    transport.size = (unsigned)ranks->size;
    transport.all_gather = all_gather;
    transport.release = release;
    const ckpt_status status = ckpt_internal_open(&transport, options, out);
    if (status == CKPT_OK) ranks->context = *out;
    return status;
}

ckpt_status ckpt_mpi_open_fortran(MPI_Fint communicator, const char* options, ckpt_context** out) {
    return ckpt_mpi_open(is_mpi_running() ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL, options, out);
}
