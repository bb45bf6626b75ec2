// Threads that help their owner through a list of tasks, for as long as the machine has cores to spare.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/coding/cores.h"

namespace ckpt::coding {

// Tasks of one stage may run at the same time. None starts before all of the earlier stages have ended.
using Stage = std::vector<std::function<void()>>;

// For one thread at a time. Helpers start when they are first of use, with that thread's priority and affinity, and
// sleep between calls. The child of a fork may use or drop a crew that was not inside a call.
class Crew {
public:
    // An empty `spare_cores` stands for this machine's.
    explicit Crew(SpareCores spare_cores = {});
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    ~Crew();

    // How many threads run() would put to work just now, the caller included.
    unsigned available(unsigned threads);

    // Uses at most so many threads. The caller takes tasks too, and waits only for those that a helper has begun.
    // If a task throws, so does this, once no other is running.
    void run(const std::vector<Stage>& stages, unsigned threads);

private:
    class Helpers;

    Helpers& helpers();
    void abandon_if_forked();

    SpareCores spare_cores_;
    std::unique_ptr<Helpers> helpers_;
};

}  // namespace ckpt::coding
