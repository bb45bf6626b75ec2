#include "client/local_cluster/local_cluster.h"

#include <fcntl.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "client/connection/connection.h"
#include "client/local_cluster/layout.h"
#include "client/local_cluster/port_claim.h"
#include "common/base/text.h"
#include "common/launch/shared_memory.h"
#include "daemons/process/daemon.h"
#include "schemas/status.h"

namespace ckpt::local_cluster {
namespace {

using namespace std::chrono_literals;

// Returns how many were running.
std::size_t stop_daemons(const Layout& layout, const std::vector<std::string>& daemons) {
    const auto signal_running = [&](int number) {
        return std::ranges::count_if(daemons, [&](const std::string& daemon) {
            const std::optional<pid_t> pid = daemons::running_daemon(layout.pid_file(daemon));
            return pid && ::kill(*pid, number) == 0;
        });
    };
    const std::size_t running = signal_running(SIGINT);  // on SIGTERM a node would wait for its ranks to move
    const base::Time polite_until = base::now() + 10s;
    // SIGCONT, since a suspended daemon would never see the signal.
    while (signal_running(base::now() < polite_until ? SIGCONT : SIGKILL) > 0) std::this_thread::sleep_for(10ms);
    return running;
}

class Starter {
public:
    explicit Starter(const Layout& layout) : layout_(layout), connection_(layout.client_config()) {
        connection_.session().set_patience(0s);
    }

    std::size_t bring_up() {
        const base::Time deadline = base::now() + 60s;
        // A daemon that was killed a moment ago may still look alive, so what is missing is worked out every time.
        for (std::string missing = "the daemons"; !missing.empty(); missing = not_ready()) {
            if (base::now() > deadline) {
                base::fail(base::Code::unavailable, "still waiting for {}; see the logs in {}", missing,
                           layout_.root().native());
            }
            if (start_unless_running("manager") || !manager_answers()) {
                std::this_thread::sleep_for(10ms);
                continue;
            }
            for (const std::string& node : layout_.nodes()) start_unless_running(node);
            std::this_thread::sleep_for(20ms);
        }
        return started_.size();
    }

    // Empty when there is none, or when a manager of an older release is still running.
    std::string status_page() {
        const auto reply = base::capture([&] { return connection_.ask(schemas::GetStatus{.even_unsettled = true}); });
        return reply.ok() ? reply.value().status.page : "";
    }

private:
    bool start_unless_running(const std::string& daemon) {
        if (const auto started = started_.find(daemon); started != started_.end()) {
            if (!started->second->try_wait()) return false;
            base::fail(base::Code::failed, "{} did not start: {}", daemon,
                       base::last_line(base::read_file(layout_.log(daemon))));
        }
        if (daemons::running_daemon(layout_.pid_file(daemon))) return false;
        const base::File log = base::File::open(layout_.log(daemon), O_WRONLY | O_CREAT | O_APPEND, 0644);
        started_[daemon] = std::make_unique<base::ChildProcess>(base::ProcessSpec{
            .program = client::own_program(),
            .arguments = {"ckpt", daemon == "manager" ? "manager" : "node", "--config", layout_.config(daemon)},
            .environment = base::current_environment(),
            .folder = "/",
            .output = log.descriptor(),
            .errors = log.descriptor(),
            .tie = base::Tie::none});
        return true;
    }

    bool manager_answers() {
        try {
            nodes_ = connection_.ask(schemas::ListNodes{.even_unsettled = true}).nodes;
            return true;
        } catch (const base::Error& error) {
            if (error.code() != base::Code::unreachable) throw;
            return false;
        }
    }

    // A node is ready when the manager has it online under the process id that it has now.
    std::string not_ready() {
        if (!manager_answers()) return "the manager";
        std::vector<std::string> missing;
        for (const std::string& name : layout_.nodes()) {
            const auto node = std::ranges::find(nodes_, name, &schemas::NodeSummary::name);
            if (node == nodes_.end() || node->state == schemas::NodeState::offline ||
                daemons::running_daemon(layout_.pid_file(name)) != static_cast<pid_t>(node->report.process_id)) {
                missing.push_back(name);
            }
        }
        return base::join(missing);
    }

    const Layout& layout_;
    client::Connection connection_;
    std::vector<schemas::NodeSummary> nodes_;
    std::map<std::string, std::unique_ptr<base::ChildProcess>> started_;
};

base::File lock_folder(const Layout& layout) {
    base::File folder = base::File::open(layout.root(), O_RDONLY | O_DIRECTORY);
    folder.lock(base::File::Lock::exclusive);
    return folder;
}

}  // namespace

Running bring_up(const Options& options) {
    const Layout layout(options.folder);
    base::make_private_folder(layout.root());
    const base::File lock = lock_folder(layout);
    const PortClaim claim;
    if (layout.complete(options, claim.port()))
        stop_daemons(layout, {"manager"});  // it reads its members when it starts
    Starter starter(layout);
    const std::size_t started = starter.bring_up();
    std::string page = starter.status_page();
    return {layout.client_config(), layout.nodes(), started, std::move(page)};
}

std::size_t shut_down(const std::string& folder) {
    const Layout layout(folder);
    if (!std::filesystem::exists(layout.client_config())) {
        base::fail(base::Code::invalid, "{} is not a folder made by `ckpt cluster up`", base::quote(folder));
    }
    const base::File lock = lock_folder(layout);
    // The manager first, so that it does not move jobs from node to node as they go.
    std::size_t stopped = stop_daemons(layout, {"manager"});
    stopped += stop_daemons(layout, layout.nodes());
    // A node that was killed has left its ranks' checkpoints behind.
    for (const std::string& node : layout.nodes())
        launch::free_shared_memory(launch::node_memory_name(layout.config(node).parent_path() / "data"));
    return stopped;
}

}  // namespace ckpt::local_cluster
