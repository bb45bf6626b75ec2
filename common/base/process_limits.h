// The limits that `ulimit` sets on this process, and errors that name them.
//
// ZeroMQ aborts the process when it cannot get memory, a thread or some descriptors, and reports other shortages as
// connections that failed. So its callers look before they leap, and look again before they blame a peer.
#pragma once

#include <cstdint>

#include "common/base/error.h"

namespace ckpt::base {

// Whether so many more descriptors can be opened. It opens none itself, so it cannot make another thread fail.
bool has_spare_descriptors(unsigned count);
// Whether `ulimit -v` leaves room to map so many more bytes.
bool has_spare_address_space(std::uint64_t size_bytes);
// What a new thread takes of that room.
std::uint64_t thread_stack_bytes();

// Both have Code::exhausted, and name the limit if there is one.
Error out_of_descriptors();
Error out_of_memory();

// These throw those errors unless there is that much to spare.
void require_descriptors(unsigned count);
void require_address_space(std::uint64_t size_bytes);

// For executables only, before they start a thread. Under `ulimit -v` it keeps malloc from reserving address space for
// each thread, and turns an abort for lack of memory into a message and exit status 1.
void adapt_to_address_space_limit();

}  // namespace ckpt::base
