/* The functions of <ckpt/mpi.h>: a communicator as the transport of a context. */
#include <ckpt/mpi.h>
#include <ckpt/transport.h>
#include <limits.h>
#include <stdlib.h>

typedef struct channel {
    MPI_Comm comm; /* MPI_COMM_NULL once MPI_Finalize has begun */
    int rank;
    int size;
    int finalize_key;
    ckpt_context* context; /* NULL while it opens and closes */
    char error[MPI_MAX_ERROR_STRING];
    int counts[]; /* one for each rank, and then as many offsets */
} channel;

static const char* explain(channel* ranks, int code) {
    int length = 0;
    if (code == MPI_SUCCESS) return NULL;
    MPI_Error_string(code, ranks->error, &length);
    return ranks->error;
}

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
    return explain(ranks, MPI_Allgatherv(mine, ranks->counts[ranks->rank], MPI_BYTE, all, ranks->counts, offsets,
                                         MPI_BYTE, ranks->comm));
}

/* The receives are posted first, so that MPI need not buffer what arrives. */
static const char* transfer(void* self, const ckpt_message* messages, size_t sends, size_t count) {
    channel* ranks = self;
    MPI_Request* requests = malloc((count + 1) * sizeof(MPI_Request));
    if (requests == NULL) return "out of memory";
    int code = MPI_SUCCESS;
    for (size_t posted = 0; posted < count && code == MPI_SUCCESS; posted++) {
        const size_t i = (sends + posted) % count;
        const int size = (int)messages[i].size, peer = (int)messages[i].peer;
        code = i < sends ? MPI_Isend(messages[i].bytes, size, MPI_BYTE, peer, 0, ranks->comm, &requests[posted])
                         : MPI_Irecv(messages[i].bytes, size, MPI_BYTE, peer, 0, ranks->comm, &requests[posted]);
    }
    if (code == MPI_SUCCESS) code = MPI_Waitall((int)count, requests, MPI_STATUSES_IGNORE);
    free(requests);
    return explain(ranks, code);
}

/* MPI_Finalize deletes the attributes of MPI_COMM_SELF first, while all of MPI still works. */
static int leave_mpi(MPI_Comm self, int key, void* value, void* extra) {
    (void)self, (void)key, (void)extra;
    channel* ranks = value;
    MPI_Comm_free(&ranks->comm);
    ranks->comm = MPI_COMM_NULL;
    /* Each rank now waits on its own, since others may have closed their contexts. A failed save has printed a warning.
     */
    if (ranks->context != NULL) ckpt_wait(ranks->context);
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

static ckpt_transport transport_over(MPI_Comm communicator) {
    channel* ranks = NULL;
    const ckpt_transport refused = {.version = CKPT_TRANSPORT_VERSION, .refusal = open_channel(communicator, &ranks)};
    if (ranks == NULL) return refused;
    const ckpt_transport transport = {.version = CKPT_TRANSPORT_VERSION,
                                      .self = ranks,
                                      .rank = (unsigned)ranks->rank,
                                      .size = (unsigned)ranks->size,
                                      .all_gather = all_gather,
                                      .transfer = transfer,
                                      .release = release};
    return transport;
}

static ckpt_status open_context(MPI_Comm workers, const ckpt_transport* everyone, const char* options,
                                ckpt_context** out) {
    const ckpt_transport transport = transport_over(workers);
    const ckpt_status status = ckpt_transport_open(&transport, everyone, options, out);
    if (status == CKPT_OK) ((channel*)transport.self)->context = *out;
    return status;
}

ckpt_status ckpt_mpi_open(MPI_Comm communicator, const char* options, ckpt_context** out) {
    return open_context(communicator, NULL, options, out);
}

ckpt_status ckpt_mpi_open_with_parity_ranks(MPI_Comm communicator, int parity_ranks, const char* options,
                                            MPI_Comm* workers, ckpt_context** out) {
    ckpt_transport everyone = transport_over(communicator);
    if (workers != NULL) *workers = MPI_COMM_NULL;
    if (everyone.refusal == NULL && (workers == NULL || parity_ranks < 1 || (unsigned)parity_ranks >= everyone.size)) {
        release(everyone.self);
        everyone.refusal = workers == NULL ? "the place for the workers' communicator is NULL"
                                           : "there must be at least one parity rank, and at least one other";
    }
    if (everyone.refusal != NULL || workers == NULL) return ckpt_transport_open(&everyone, NULL, options, out);

    const unsigned working = everyone.size - (unsigned)parity_ranks;
    MPI_Comm_split(communicator, everyone.rank < working ? 0 : MPI_UNDEFINED, 0, workers);
    if (everyone.rank < working) return open_context(*workers, &everyone, options, out);
    if (out != NULL) *out = NULL;
    return ckpt_transport_hold_parity(&everyone, working);
}

ckpt_status ckpt_mpi_open_fortran(MPI_Fint communicator, const char* options, ckpt_context** out) {
    return ckpt_mpi_open(is_mpi_running() ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL, options, out);
}
