#pragma once

#include <sys/types.h>

#include <cstdint>
#include <map>

namespace ckpt::em {

// The resident memory of every process group on this machine. A limit on address space would be simpler, but would
// count what programs reserve and never touch.
std::map<pid_t, std::uint64_t> resident_bytes_by_group();

}  // namespace ckpt::em
