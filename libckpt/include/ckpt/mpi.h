/* gridckpt for MPI programs. Link with -lckpt_mpi -lckpt.
 *
 *     MPI_Init(&argc, &argv);
 *     ckpt_context *ckpt;
 *     ckpt_mpi_open(MPI_COMM_WORLD, NULL, &ckpt);
 *     ...                                 the calls of <ckpt/ckpt.h>
 *     ckpt_close(ckpt);
 *     MPI_Finalize();
 *
 * The context talks on a private duplicate of the communicator, and only inside your calls to it, so any level of
 * thread support will do. Messages in flight are not saved: step and save where none is.
 */
#ifndef CKPT_MPI_H
#define CKPT_MPI_H

#include <ckpt/ckpt.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Collective. As ckpt_open, for the ranks of an intracommunicator. Contexts that are open at the same time need
 * different job names. MPI_Finalize waits for a save that is under way. */
CKPT_API ckpt_status ckpt_mpi_open(MPI_Comm communicator, const char* options, ckpt_context** out);

/* The same for a Fortran handle, which is also what mpi4py's Comm.py2f() gives. */
CKPT_API ckpt_status ckpt_mpi_open_fortran(MPI_Fint communicator, const char* options, ckpt_context** out);

/* Collective. Sets the communicator's last `parity_ranks` ranks aside to hold the parity of the memory level: one for
 * each group with the option memory=xor, and two with memory=rdp.
 *
 * The others get a context, and in *workers a communicator to compute on, which is theirs to free. They must call
 * ckpt_close before MPI_Finalize. On a parity rank this call returns only then, with *workers MPI_COMM_NULL and
 * *out NULL. */
CKPT_API ckpt_status ckpt_mpi_open_with_parity_ranks(MPI_Comm communicator, int parity_ranks, const char* options,
                                                     MPI_Comm* workers, ckpt_context** out);

#ifdef __cplusplus
}
#endif

#endif
