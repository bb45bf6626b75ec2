// The command that compares schemes.
#include "cdrm/config/chance.h"
#include "cli/advice/commands.h"
#include "cli/syntax/groups.h"
#include "common/base/error.h"
#include "common/base/job_names.h"

namespace ckpt::cli {
namespace {

using base::Code;
using cdrm::parse_chance;

void add_job_options(const Command& command, PlanArguments& arguments) {
    advice::PlanOptions& options = arguments.options;
    command.list("--scheme", "SCHEMES", arguments.schemes,
                 "Compare these, such as auto,ida:8+2, and not the usual ones");
    command.value("--size", "SIZE", "Of a whole checkpoint; 1GiB by default",
                  [&](const std::string& text) { options.size_bytes = base::parse_size(text); });
    command.count("-n,--ranks", options.request.ranks, 1, 1'000'000, "The job's ranks; 1 by default");
    command.value("--job", "JOB", "The job's name, which decides among equal nodes", [&](const std::string& text) {
        base::check_users_job_name(text);
        options.request.job = text;
    });
    command.value("--target", "CHANCE", "Of a restore, in place of the manager's or 99.9%",
                  [&](const std::string& text) {
                      options.request.target = parse_chance(text);
                      options.request.has_target = true;
                  });
    command.value("--bandwidth", "RATE", "Of each machine; 100MB/s by default", [&](const std::string& text) {
        options.bytes_per_second = base::parse_rate(text);
        if (options.bytes_per_second == 0) base::fail(Code::invalid, "it must be more than 0");
    });
    command.flag("--everywhere", options.request.everywhere, "Spread the checkpoint over as many groups as fit");
    command.count("--at-once", options.at_once, 1, 200, "Also show the loss if exactly so many nodes fail");
}

void add_cluster_options(const Command& command, PlanArguments& arguments) {
    advice::DescribedCluster& cluster = arguments.options.described;
    const auto describe = [&](const std::string& name, const std::string& type, const std::string& help,
                              const Command::Setter& set) {
        command.value(name, type, help, [&arguments, name, set](const std::string& text) {
            set(text);
            arguments.describing_option = name;
        });
    };
    const auto chance = [&](const std::string& name, double& target, const std::string& help) {
        describe(name, "CHANCE", fmt::format("{}; {} by default", help, cdrm::format_chance(target)),
                 [&target](const std::string& text) { target = parse_chance(text); });
    };
    constexpr unsigned most_nodes = 100'000;
    command.count("--nodes", cluster.nodes, 1, most_nodes, "Plan for a cluster of so many, and ask no manager");
    chance("--node-risk", cluster.node_risk, "That one of them is out of reach at a restore");
    describe("--rooms", "N", "They are spread evenly over so many; 1 by default",
             [&](const std::string& text) { cluster.rooms = base::parse_count(text, 1, most_nodes); });
    chance("--room-risk", cluster.room_risk, "That a whole room is out of reach");
    chance("--morning-risk", cluster.morning_risk, "That a node goes out of reach in the morning");
    chance("--morning-share", cluster.morning_share, "The share of restores that come then");
    describe("--mtbf", "TIME", "A node's mean time between failures; 1d by default", [&](const std::string& text) {
        cluster.node_mtbf = base::parse_duration(text);
        if (cluster.node_mtbf <= base::Duration::zero()) base::fail(Code::invalid, "it must be more than 0");
    });
}

}  // namespace

void add_plan_command(CommandLine& line) {
    auto& arguments = line.make<PlanArguments>();
    const Command command = line.add("plan", "Compare schemes by space, traffic and the chance of a restore",
                                     [&] { return show_plan(line.global, arguments); });
    add_job_options(command, arguments);
    add_cluster_options(command, arguments);
    command.footer(
        "Examples:\n"
        "  ckpt plan --size 20GiB -n 16\n"
        "  ckpt plan --nodes 60 --rooms 3 --morning-risk 10%");
}

}  // namespace ckpt::cli
