// A user's working folder, and the commands they run in it.
#pragma once

#include <string>
#include <vector>

#include "tests/cluster/harness/json.h"
#include "tests/support/command.h"

namespace ckpt::tests {

using Words = std::vector<std::string>;
using Versions = std::vector<std::int64_t>;

// It has no config, so by itself it uses an embedded cluster of its own.
class Workplace : public ScratchFolder {
public:
    Workplace();

    // Any program, in the background. `ckpt` is on its PATH.
    Command spawn(const Words& command, const std::string& input = "") const;

    // `ckpt` with these arguments: in the background, to its end, and to its successful end or else an exception.
    Command start(Words arguments, const std::string& input = "") const;
    Outcome ckpt(const Words& arguments, const std::string& input = "") const;
    Json json(Words arguments, const std::string& input = "") const;

    // Stores the bytes as a job's only file and returns the version, and reads them back. Both throw on failure.
    std::int64_t put(const std::string& job, const std::string& bytes, const std::string& scheme = "auto") const;
    std::string get(const std::string& job, const Words& options = {}) const;

    Versions versions(const std::string& job) const;
    Json newest(const std::string& job) const;
    Json job(const std::string& name) const;

    std::string read(const base::Path& name) const { return base::read_file(path() / name); }
    bool has(const base::Path& name) const { return std::filesystem::exists(path() / name); }
    void remove(const base::Path& name) const { std::filesystem::remove_all(path() / name); }

    // Replaces the first `from` in a file, and throws if there is none.
    void edit(const base::Path& name, const std::string& from, const std::string& to) const;

protected:
    base::Environment environment_;
};

// Like eventually(), but throws, naming what did not happen.
void await(const std::string& what, const std::function<bool()>& condition);

// Until the command has printed the text that many times, on either stream. Throws, with the output, if it ends first.
void await_output(Command& command, const std::string& text, std::size_t times = 1);

std::size_t occurrences(const std::string& text, const std::string& part);

// The process of the rank that a node started last, from its log.
pid_t last_rank_in(const std::string& node_log);

// Both return once the signal has taken effect.
void kill_process(pid_t pid);
void freeze_process(pid_t pid);

// The files in a folder, in order.
std::vector<base::Path> files_in(const base::Path& folder);

}  // namespace ckpt::tests
