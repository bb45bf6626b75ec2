// A thread pool that works through a list of tasks beside its caller, but only while the machine has idle cores.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/coding/cores.h"

namespace ckpt::coding {

// Tasks of one stage may run at the same time. None starts before all of the earlier stages have ended.
using Stage = std::vector<std::function<void()>>;

// Use it from one thread at a time. Workers start when they are first of use, with that thread's priority and affinity,
// and sleep between calls. The child of a fork may use or drop a pool that was not inside a call.
class ElasticPool {
public:
    // An empty `spare_cores` stands for this machine's.
    explicit ElasticPool(SpareCores spare_cores = {});
    ElasticPool(const ElasticPool&) = delete;
    ElasticPool& operator=(const ElasticPool&) = delete;
    ~ElasticPool();

    // How many threads run() would put to work just now, the caller included.
    unsigned available(unsigned threads);

    // Uses at most so many threads. The caller takes tasks too, and waits only for those that a worker has begun.
    // If a task throws, so does this, once no other is running.
    void run(const std::vector<Stage>& stages, unsigned threads);

private:
    class Workers;

    Workers& workers();
    void abandon_if_forked();

    SpareCores spare_cores_;
    std::unique_ptr<Workers> workers_;
};

}  // namespace ckpt::coding
