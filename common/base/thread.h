#pragma once

#include <functional>
#include <thread>

namespace ckpt::base {

// Starts a thread with every signal blocked, so that the host program's signals keep going to its own threads.
std::thread start_thread(std::function<void()> body);

}  // namespace ckpt::base
