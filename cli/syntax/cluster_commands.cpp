// The commands that run daemons and look after them.
#include "cli/daemons/commands.h"
#include "cli/keys/commands.h"
#include "cli/local_cluster/commands.h"
#include "cli/syntax/groups.h"
#include "cli/upkeep/commands.h"
#include "common/base/error.h"

namespace ckpt::cli {

void add_cluster_commands(CommandLine& line) {
    auto& options = line.make<local_cluster::Options>();
    auto& path = line.make<std::string>();
    auto& node = line.make<std::string>();
    auto& undo = line.make<bool>();
    auto& without_missing = line.make<bool>();
    const Command drain =
        line.add("drain", "Move a node's fragments and ranks to other nodes, and wait until it is empty",
                 [&] { return drain_node(line.global, node, undo); });
    drain.text("NODE", "", node, "The node's name").required();
    drain.flag("--undo", undo, "Put the node back in use");
    line.add("backup", "Copy all of the manager's state into a file, while it runs",
             [&] { return back_up_manager(line.global, path); })
        .footer(
            "The file holds the jobs' environments and keys, so keep it private. `ckpt manager --restore` reads it.")
        .text("FILE", "", path, "The file to write, or an earlier backup to replace")
        .required();
    line.add("recover-catalog", "Rebuild a lost catalog from what the nodes hold",
             [&] { return recover_catalog(line.global, without_missing); })
        .footer("Start the manager and the nodes first. The manager's own config will do for --config.")
        .flag("--without-missing", without_missing, "The nodes that are offline are gone for good");
    line.add("manager", "Run the manager, in the foreground", [&] { return run_manager(line.global, path); })
        .value("--restore", "FILE", "Start from this backup, and catch up from the nodes",
               [&](const std::string& file) {
                   if (file.empty()) base::fail(base::Code::invalid, "name the file that `ckpt backup` has made");
                   path = file;
               });
    line.add("node", "Run a node, in the foreground", [&] { return run_node(line.global); });
    line.add("identity", "Print a key file's public key, making the file if there is none",
             [&] { return show_identity(line.global, path); })
        .text("FILE", "", path, "The key file")
        .required();

    const Command cluster = line.add("cluster", "Start or stop a real cluster on this machine, for trying and testing");
    const Command up =
        cluster.add("up", "Start the daemons that are not running", [&] { return cluster_up(line.global, options); });
    up.text("DIR", "", options.folder, "Where the cluster lives").required();
    up.count("--nodes", options.nodes, 1, 1000, "How many nodes; 10 by default");
    up.count("--slots", options.slots, 0, 4096, "How many ranks each node runs; 1 by default");
    up.flag("--insecure", options.insecure, "Turn encryption and authentication off");
    cluster.add("down", "Stop every daemon, keeping the data", [&] { return cluster_down(line.global, path); })
        .text("DIR", "", path, "Where the cluster lives")
        .required();
}

}  // namespace ckpt::cli
