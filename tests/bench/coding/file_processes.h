// Processes that each hold a file of their own, and code them all at the same time.
#pragma once

#include <sys/types.h>

#include "common/base/os/file.h"
#include "common/coding/kernel.h"
#include "tests/bench/coding/coded_file.h"

namespace ckpt::bench {

// A way to code a file, a stripe at a time.
struct Method {
    const coding::Kernel* kernel;
    coding::Split split;
    unsigned threads;
    bool heeds_load;  // or else it uses that many threads whatever the cores, as Arslan does

    coding::CoderOptions options() const;
};

// They are forked, so make them while this process has no other thread.
class FileProcesses {
public:
    struct Outcome {
        double seconds;        // until the last has finished
        double helpers_share;  // of the CPU time, spent on threads other than the callers
    };

    FileProcesses(unsigned count, const std::function<CodedFile()>& make_file);
    FileProcesses(const FileProcesses&) = delete;
    FileProcesses& operator=(const FileProcesses&) = delete;
    ~FileProcesses();

    // On the first `count` of them. Throws if one fails or gives wrong bytes.
    Outcome run(unsigned count, Task task, const Method& method) const;

private:
    struct Process {
        pid_t pid;
        base::File orders;
        base::File reports;
    };

    std::vector<Process> processes_;
};

}  // namespace ckpt::bench
