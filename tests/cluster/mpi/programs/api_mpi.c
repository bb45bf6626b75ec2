/* Scenarios for <ckpt/mpi.h>, on four ranks. */
#include <ckpt/mpi.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../../programs/checks.h"

static pthread_t main_thread;
static int rank, gathers;
static ckpt_context* ckpt;

/* MPI's profiling interface lets a program see the calls that its libraries make. */
int MPI_Allgatherv(const void* mine, int count, MPI_Datatype type, void* all, const int counts[], const int offsets[],
                   MPI_Datatype all_type, MPI_Comm comm) {
    CHECK(pthread_equal(pthread_self(), main_thread) && comm != MPI_COMM_WORLD);
    gathers++;
    return PMPI_Allgatherv(mine, count, type, all, counts, offsets, all_type, comm);
}

static void begin(void) {
    main_thread = pthread_self();
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
}

/* Own, shared and struct regions and a file, compressed, while the program has a wildcard receive pending. */
static void round_trip(void) {
    struct body {
        char kind;
        double mass;
    } body = {0, 0};
    const ckpt_field fields[] = {CKPT_FIELD(struct body, kind, CKPT_BYTES),
                                 CKPT_FIELD(struct body, mass, CKPT_FLOAT64)};
    int shared = 0, received = 0, size = 0, own_rank = -1;
    char file[32];
    ckpt_type body_type;
    MPI_Request pending;
    begin();
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &pending);
    snprintf(file, sizeof file, "own.%d", rank);
    for (int pass = 0; pass < 2; pass++) {
        OK(ckpt_mpi_open(MPI_COMM_WORLD, "compress=true every=0", &ckpt));
        OK(ckpt_get_rank(ckpt, &own_rank, &size));
        OK(ckpt_define_struct(ckpt, fields, 2, sizeof body, &body_type));
        OK(ckpt_protect(ckpt, "body", &body, 1, body_type));
        OK(ckpt_protect_shared(ckpt, "shared", &shared, 1, CKPT_INT32));
        OK(ckpt_protect_path(ckpt, "file", file));
        CHECK(ckpt_restore(ckpt) == (pass == 0 ? CKPT_FRESH : CKPT_OK) && own_rank == rank && size == 4);
        CHECK(pass == 0 || (body.mass == rank + 0.5 && shared == 42 && access(file, F_OK) == 0));
        fclose(fopen(file, "w"));
        body.mass = rank + 0.5;
        shared = 42;
        OK(ckpt_step(ckpt));
        body.mass = shared = unlink(file);
        OK(ckpt_close(ckpt));
    }
    MPI_Send(&rank, 1, MPI_INT, (rank + 1) % 4, 0, MPI_COMM_WORLD);
    MPI_Wait(&pending, MPI_STATUS_IGNORE);
    CHECK(received == (rank + 3) % 4 && gathers > 0);
    MPI_Finalize();
}

/* The last rank writes late, and every rank's copy of the folder must have that. */
static void shared_folder(void) {
    char file[32];
    begin();
    snprintf(file, sizeof file, "out/%d", rank);
    mkdir("out", 0700);
    OK(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt));
    OK(ckpt_protect_path(ckpt, "out", "out"));
    if (rank == 3) usleep(200000);
    fclose(fopen(file, "w"));
    OK(ckpt_save(ckpt));
    OK(ckpt_restore(ckpt));
    OK(ckpt_close(ckpt));
    MPI_Finalize();
}

static void errors(void) {
    int value = 0;
    FAILS(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt), CKPT_ERROR_INVALID, "MPI_Init");
    begin();
    FAILS(ckpt_mpi_open(MPI_COMM_NULL, NULL, &ckpt), CKPT_ERROR_INVALID, "MPI_COMM_NULL");
    FAILS(ckpt_mpi_open(MPI_COMM_WORLD, rank == 2 ? "evry=1" : "", &ckpt), CKPT_ERROR_INVALID, "rank 2: option 'evry'");
    OK(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt));
    OK(ckpt_protect(ckpt, "value", &value, 1, CKPT_INT32));
    FAILS(rank == 1 ? ckpt_restore(ckpt) : ckpt_save(ckpt), CKPT_ERROR_INVALID, "rank 1 is in ckpt_restore");
    OK(ckpt_save(ckpt));
    MPI_Finalize();
    FAILS(ckpt_save(ckpt), CKPT_ERROR, "after MPI_Finalize");
    OK(ckpt_close(ckpt));
}

/* It ends without ckpt_close, and without running any exit handler. */
static void finalize_waits(void) {
    static char data[8 << 20];
    begin();
    memset(data, rank + 1, sizeof data);
    OK(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt));
    OK(ckpt_protect(ckpt, "data", data, sizeof data, CKPT_BYTES));
    OK(ckpt_save(ckpt));
    MPI_Finalize();
    _exit(0);
}

/* The halves of the world save at the same time: as two jobs, but never as one. */
static void halves(void) {
    MPI_Comm half;
    int opened, all_opened;
    begin();
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    const ckpt_status status = ckpt_mpi_open(half, NULL, &ckpt);
    opened = status == CKPT_OK;
    CHECK(opened || status == CKPT_ERROR_CONFLICT);
    MPI_Allreduce(&opened, &all_opened, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    CHECK(all_opened == 2);
    OK(ckpt_close(ckpt));

    OK(ckpt_mpi_open_fortran(MPI_Comm_c2f(half), rank % 2 == 0 ? "job=even" : "job=odd", &ckpt));
    MPI_Comm_free(&half);
    OK(ckpt_protect(ckpt, "rank", &rank, 1, CKPT_INT32));
    OK(ckpt_save(ckpt));
    OK(ckpt_close(ckpt));
    MPI_Finalize();
}

static void two_clusters(void) {
    begin();
    if (rank == 3) unsetenv("CKPT_CONFIG");
    FAILS(ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt), CKPT_ERROR_INVALID, "ranks 0 and 3 use different clusters");
    MPI_Finalize();
}

int main(int argc, char** argv) {
    SCENARIO(round_trip);
    SCENARIO(shared_folder);
    SCENARIO(errors);
    SCENARIO(finalize_waits);
    SCENARIO(halves);
    SCENARIO(two_clusters);
    return 2;
}
