// A local cluster that people and machines join.
#pragma once

#include <csignal>
#include <deque>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {

// Each member's config is NAME.toml, in the workplace.
class OpenCluster : public LocalCluster {
public:
    using LocalCluster::LocalCluster;

    std::string token(const std::string& role, Words options = {}) const {
        options.insert(options.begin(), {"invite", "--role", role});
        return json(options)["token"].text();
    }

    void add(const std::string& role, const std::string& name, Words options = {}) const {
        options.insert(options.begin(), {"join", token(role, {"--name", name})});
        json(as(name, options));
    }

    // Joins, starts and awaits one more node.
    void add_node(const std::string& name) {
        add("node", name, {"--port", "0", "--dedicated"});
        write(name + ".toml", read(name + ".toml") + "min_free = 0\n");
        added_.emplace_back(Words{built("bin/ckpt"), "node", "--config", path() / (name + ".toml")});
        await_state(name, "idle");
    }

    static Words as(const std::string& member, Words arguments) {
        arguments.insert(arguments.begin(), {"--config", member + ".toml"});
        return arguments;
    }

    // Edits the manager's config, and waits until it has read it again.
    void reload(const std::string& from, const std::string& to, const std::string& answer = "reloaded") const {
        const auto answers = [&] { return occurrences(read(folder("manager") / "log"), answer); };
        const std::size_t before = answers();
        edit(folder("manager") / "config.toml", from, to);
        ::kill(pid("manager"), SIGHUP);
        await("the manager to say " + answer, [&] { return answers() > before; });
    }

private:
    std::deque<Command> added_;
};

inline constexpr auto as = OpenCluster::as;

}  // namespace ckpt::tests
