// A workplace with a cluster from `ckpt cluster up`, and the accidents that can befall its daemons.
#pragma once

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

// Daemons go by their folders' names: "manager", "node-0" and onwards.
// The cluster is taken down at the end, even if the test crashes.
class LocalCluster : public Workplace {
public:
    // `options` are those of `ckpt cluster up`.
    explicit LocalCluster(unsigned nodes, const Words& options = {});
    ~LocalCluster();

    // Starts the daemons that are not running.
    void up() const;
    void down() const;

    // kill -9. For a node, both return once the manager has noticed.
    void kill(const std::string& daemon) const;
    void kill_and_wipe(const std::string& node) const;

    void freeze(const std::string& daemon) const { freeze_process(pid(daemon)); }
    void thaw(const std::string& daemon) const;

    // Edits the daemon's config, and restarts it.
    void reconfigure(const std::string& daemon, const std::string& from, const std::string& to) const;
    // Makes the manager give up on a silent node as early as it can.
    void shorten_node_timeout() const;
    // For a test that looks at damage, which would otherwise be mended under its eyes.
    void switch_repair_off() const { reconfigure("manager", "\"200MB/s\"", "0"); }

    Json node(const std::string& name) const;
    void await_state(const std::string& node, const std::string& state) const;

    pid_t pid(const std::string& daemon) const;
    base::Path folder(const std::string& daemon) const { return path() / "cluster" / daemon; }
    std::vector<base::Path> fragments(const std::string& node) const;
    // On all nodes together.
    std::size_t fragment_count() const;

private:
    void start_undertaker();

    unsigned nodes_;
    base::File undertaker_;
};

}  // namespace ckpt::tests
