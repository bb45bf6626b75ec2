/* libckpt_mpi is loaded on first use, so that a program without MPI needs none to link or to run. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "libckpt/fortran/errors.h"

/* The one that was built or installed with libckpt, else the one that the loader finds. */
static void* load_library(void) {
    const char* name = "libckpt_mpi.so.1";
    Dl_info core;
    const char* slash = dladdr((void*)&ckpt_open, &core) != 0 ? strrchr(core.dli_fname, '/') : NULL;
    if (slash != NULL) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s/%s", (int)(slash - core.dli_fname), core.dli_fname, name);
        void* library = dlopen(path, RTLD_NOW);
        if (library != NULL) return library;
    }
    return dlopen(name, RTLD_NOW);
}

ckpt_status ckpt_fortran_mpi_open(int communicator, const char* options, ckpt_context** out) {
    typedef ckpt_status (*open_function)(int, const char*, ckpt_context**);
    void* library = load_library();
    const open_function mpi_open = library != NULL ? (open_function)dlsym(library, "ckpt_mpi_open_fortran") : NULL;
    if (mpi_open == NULL)
        return ckpt_fortran_fail(CKPT_ERROR, "%s; ckpt_mpi_open needs a gridckpt that was built with MPI", dlerror());
    return ckpt_fortran_pass(mpi_open(communicator, options, out));
}
