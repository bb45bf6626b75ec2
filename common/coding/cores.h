// How many threads coding may use. Processes on one machine agree on that without sharing anything: each looks at
// how many threads the kernel has to run right now, whoever they belong to. So there is no claim to leak or to hold.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace ckpt::coding {

// The most threads that work on one batch, the caller included: CKPT_THREADS, or else 8. The first call that succeeds
// settles it for the process. Both throw Code::invalid for a bad value.
unsigned most_threads();
unsigned parse_most_threads(std::string_view text);

// The cores in the calling thread's affinity mask, or the whole ones that its cgroups' quotas pay for. At least 1.
// `root` is put before /proc and /sys.
unsigned usable_cores(const std::string& root = "");

// How many more threads could run at this moment. Below zero while some have to wait. Any thread may call it.
using SpareCores = std::function<int()>;

// Takes every running thread of the machine to be on one of those cores, which errs on the side of too few.
// Where the kernel does not tell, none is ever spare.
SpareCores watch_spare_cores(unsigned cores, const std::string& root = "");

}  // namespace ckpt::coding
