// Shell scripts under `ckpt wrap`, as the job "job" in the folder "d".
#pragma once

#include <algorithm>

#include "common/base/text.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {

class Wrap : public testing::Test {
protected:
    explicit Wrap(unsigned nodes = 1) : cluster(nodes) {}

    // In the script, `hold NAME` waits until the test calls release(NAME).
    static Words command(const std::string& script, Words options = {}) {
        if (std::ranges::count(options, "--settle") == 0) options.insert(options.end(), {"--settle", "200ms"});
        options.insert(options.begin(), {"wrap", "--job", "job", "--dir", "d"});
        options.insert(options.end(),
                       {"--", "sh", "-c",
                        "hold() { echo $$ >pid; echo at $1; until [ -e go.$1 ]; do sleep 0.02; done; }\n" + script});
        return options;
    }
    Command start(const std::string& script, const Words& options = {}) const {
        return cluster.start(command(script, options));
    }
    Outcome wrap(const std::string& script, const Words& options = {}) const { return start(script, options).finish(); }
    void release(const std::string& point) const { cluster.write("go." + point, ""); }
    pid_t program() const { return std::stoi(cluster.read("pid")); }

    // "a=1 sub/b=2": the newest checkpoint's files with the last line of each.
    std::string stored() const {
        const ScratchFolder copy;
        if (cluster.ckpt({"get", "job", "--to", copy.path()}).status == 3) return "";
        Words files;
        for (const auto& entry : std::filesystem::recursive_directory_iterator(copy.path())) {
            if (!entry.is_regular_file()) continue;
            files.push_back(entry.path().lexically_relative(copy.path()).native() + "=" +
                            std::string(base::last_line(base::read_file(entry.path()))));
        }
        std::sort(files.begin(), files.end());
        return base::join(files, " ");
    }
    void await_stored(const std::string& files) const {
        std::string last;
        if (!eventually([&] { return (last = stored()) == files; }))
            throw std::runtime_error("wanted '" + files + "' stored, and there is '" + last + "'");
    }

    const LocalCluster cluster;
};

}  // namespace ckpt::tests
