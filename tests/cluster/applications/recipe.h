// A cluster on which a test runs the very commands that the manual prints.
#pragma once

#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::tests {

base::Path source(const base::Path& name);

// The one fenced block of docs/PAGE that holds `part`. Throws unless there is exactly one.
std::string block_of(const std::string& page, const std::string& part);

class RecipeCluster : public MpiCluster {
public:
    explicit RecipeCluster(unsigned nodes);

    // Makes the folder anew, with the files of examples/EXAMPLE.
    void lay_out(const base::Path& folder, const std::string& example) const;

    // Runs one command in the folder, as the process that the result stands for.
    Command start_in(const base::Path& folder, const std::string& command) const;
    // Runs a script there to its successful end, or throws.
    Outcome run_in(const base::Path& folder, const std::string& script) const;

    // Waits until the job has a checkpoint for which the condition holds, given a folder with its files.
    void await_stored(Command& writer, const std::string& job, const std::function<bool(const base::Path&)>& is) const;
    // Kills and wipes a node that holds a part of the job's newest checkpoint.
    void lose_a_node_of(const std::string& job) const;
};

// The processes of that name whose working folder this is.
std::vector<pid_t> processes_in(const base::Path& folder, const std::string& name);

// The number after the last such label. Throws if there is none.
int number_after(const std::string& label, const std::string& text);

// Command::finish(), for one that computes for a long time.
Outcome finish_long(Command& command);

}  // namespace ckpt::tests
