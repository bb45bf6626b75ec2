#pragma once

#include <functional>
#include <thread>

namespace ckpt::base {

// Starts a thread with every signal blocked, so that the host program's signals keep going to its own threads.
std::thread start_thread(std::function<void()> body);

// From now on the calling thread, and whatever it starts, gets only the CPU and disk time that nothing else wants.
// Safe between fork and exec.
void use_idle_priority();

// Outside a cgroup, Linux shares the CPU out between process sessions first, and looks at priorities only within
// each. This gives the caller's session the least share, provided that the caller leads it.
void yield_to_other_sessions();

}  // namespace ckpt::base
