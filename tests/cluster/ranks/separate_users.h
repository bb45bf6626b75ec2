// A cluster whose nodes start as root, and run themselves and their ranks as ids that have no account.
#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {

class SeparateUsers : public testing::Test {
protected:
    void SetUp() override {
        // Through env, since setpriv itself still finds a program with root's rights.
        if (run({"setpriv", "--reuid", std::to_string(node_user), "env", built("bin/ckpt"), "--version"}).status != 0)
            GTEST_SKIP() << "this needs root, setpriv, and a build folder that every user can read";
    }

    // Every user may write in the cluster's folder, which is where jobs are started.
    void start(unsigned nodes, const std::string& settings = "") {
        using std::filesystem::perms;
        cluster.emplace(nodes, Words{"--slots", "4"});
        cluster->down();
        for (unsigned i = 0; i < nodes; ++i) {
            const base::Path config = cluster->folder("node-" + std::to_string(i)) / "config.toml";
            cluster->edit(config, "[daemon]\n", fmt::format("[daemon]\nuser = {}\n", node_user));
            cluster->edit(config, "\"owner.sock\"", "\"data/owner.sock\"");
            cluster->edit(config, "[node]\n",
                          fmt::format("[node]\nrank_ids = \"{}-{}\"\n{}\n", node_user + 1, node_user + 2, settings));
            std::filesystem::permissions(config, static_cast<perms>(0644));
            std::filesystem::permissions(config.parent_path(), static_cast<perms>(0755));
        }
        std::filesystem::permissions(cluster->path(), perms::all);
        for (const char* folder : {"cluster", "cluster/keys"})
            std::filesystem::permissions(*cluster / folder, static_cast<perms>(0755));
        cluster->up();
    }

    Command shell(const std::string& script, Words options = {}) const {
        options.insert(options.begin(), {"run", "--retries", "0"});
        options.insert(options.end(), {"--", "sh", "-c", script});
        return cluster->start(options);
    }

    // The first line that a rank writes to this file.
    std::string await_line(const std::string& file) const {
        await(file, [&] { return cluster->has(file) && cluster->read(file).ends_with('\n'); });
        const std::string text = cluster->read(file);
        return text.substr(0, text.find('\n'));
    }

    // No two tests that run at once have the same ids.
    const uid_t node_user = 2'000'000'000 + 4 * ::getpid();
    std::optional<LocalCluster> cluster;
};

}  // namespace ckpt::tests
