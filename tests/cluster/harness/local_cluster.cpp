#include "tests/cluster/harness/local_cluster.h"

#include <gtest/gtest.h>

#include <csignal>

namespace ckpt::tests {

LocalCluster::LocalCluster(unsigned nodes, const Words& options) : nodes_(nodes) {
    environment_["CKPT_CONFIG"] = path() / "cluster/client.toml";
    start_undertaker();
    Words arguments = {"cluster", "up", "cluster", "--nodes", std::to_string(nodes)};
    arguments.insert(arguments.end(), options.begin(), options.end());
    try {
        json(arguments);
    } catch (...) {
        ckpt({"cluster", "down", "cluster"});
        throw;
    }
}

LocalCluster::~LocalCluster() {
    try {
        if (testing::Test::HasFailure() || std::uncaught_exceptions() > 0) {
            std::cerr << "--- the manager's log\n" << read(folder("manager") / "log");
        }
        down();
        undertaker_.write(base::bytes_of(std::string_view("dismissed\n")));
    } catch (const std::exception& error) {
        ADD_FAILURE() << error.what();
    }
}

// The daemons have sessions of their own and outlive a test that is killed. So does this shell, which then ends them.
void LocalCluster::start_undertaker() {
    base::Pipe pipe = base::make_pipe();
    const char* script = R"(exec 3<&0; { read -r word <&3 || "$0" cluster down "$1"; } &)";
    base::ChildProcess({.program = "/bin/sh",
                        .arguments = {"sh", "-c", script, built("bin/ckpt"), path() / "cluster"},
                        .input = pipe.read_end.descriptor(),
                        .tie = base::Tie::none})
        .wait();
    undertaker_ = std::move(pipe.write_end);
}

void LocalCluster::up() const {
    json({"cluster", "up", "cluster"});
}

void LocalCluster::down() const {
    json({"cluster", "down", "cluster"});
}

void LocalCluster::kill(const std::string& daemon) const {
    kill_process(pid(daemon));
    if (daemon != "manager") await_state(daemon, "offline");
}

void LocalCluster::kill_and_wipe(const std::string& node) const {
    kill(node);
    remove(folder(node) / "data");
}

void LocalCluster::thaw(const std::string& daemon) const {
    ::kill(pid(daemon), SIGCONT);
}

void LocalCluster::reconfigure(const std::string& daemon, const std::string& from, const std::string& to) const {
    edit(folder(daemon) / "config.toml", from, to);
    kill(daemon);
    up();
}

void LocalCluster::shorten_node_timeout() const {
    reconfigure("manager", "[manager]\n", "[manager]\nnode_timeout = \"2s\"\n");
}

Json LocalCluster::node(const std::string& name) const {
    return json({"status"})["nodes"].where("name", name);
}

void LocalCluster::await_state(const std::string& name, const std::string& state) const {
    await(name + " to be " + state, [&] { return node(name)["state"].text() == state; });
}

pid_t LocalCluster::pid(const std::string& daemon) const {
    return std::stoi(read(folder(daemon) / "pid"));
}

std::vector<base::Path> LocalCluster::fragments(const std::string& node) const {
    return files_in(folder(node) / "data/fragments");
}

std::size_t LocalCluster::fragment_count() const {
    std::size_t count = 0;
    for (unsigned i = 0; i < nodes_; ++i) count += fragments("node-" + std::to_string(i)).size();
    return count;
}

}  // namespace ckpt::tests
