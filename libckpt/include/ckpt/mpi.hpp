// <ckpt/mpi.h> for C++20:  ckpt::Context ckpt = ckpt::open(MPI_COMM_WORLD, "every=5m");
#pragma once

#include <ckpt/mpi.h>

#include <ckpt/ckpt.hpp>

namespace ckpt {

inline Context open(MPI_Comm communicator, const std::string& options = "") {
    ckpt_context* opened = nullptr;
    const ckpt_status status = ckpt_mpi_open(communicator, options.c_str(), &opened);
    if (status < 0) throw Error(status, ckpt_last_error());
    return Context::adopt(opened);
}

}  // namespace ckpt
