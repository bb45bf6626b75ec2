#include "client/doctor/doctor.h"

#include "client/doctor/cluster_checks.h"
#include "client/doctor/disk_checks.h"
#include "client/doctor/key_checks.h"
#include "common/base/text.h"
#include "libckpt/store/client_config.h"
#include "libckpt/store/embedded_cluster.h"

namespace ckpt::doctor {
namespace {

// A node comes last, since its key cannot survey the cluster and another's may have.
std::vector<std::pair<base::Path, Kind>> find_configs(const std::string& given) {
    if (!given.empty() || !base::environment_value("CKPT_CONFIG").empty())
        return {{*store::find_config(given, "client"), Kind::client}};
    std::vector<std::pair<base::Path, Kind>> configs;
    for (const Kind kind : {Kind::manager, Kind::client, Kind::node}) {
        if (const std::optional<base::Path> file = store::find_config("", name_of(kind)))
            configs.emplace_back(*file, kind);
    }
    return configs;
}

void check_disks(const Setup& setup, Findings& found) {
    if (setup.as_manager) judge_manager_disk(look_at_folder(setup.as_manager->data), found);
    if (!setup.as_node) return;
    const adr::NodeConfig& node = *setup.as_node;
    const DiskFacts data = look_at_folder(node.data);
    judge_node_disk(data, node.space, stored_bytes_in(node.data), found);
    if (node.slots > 0 && (node.work || data.forbids_programs))
        judge_work_folder(node.work ? look_at_folder(*node.work) : data, found);
}

Report examine(const base::Path& file, Kind expected, ClusterChecks& cluster) {
    Report report{file};
    const Setup setup = read_setup(file, expected, report.findings);
    if (!setup.is_readable) return report;
    const std::optional<net::KeyPair> keys = check_keys(setup, report.findings);
    check_disks(setup, report.findings);
    cluster.run(setup, keys, report.findings);
    return report;
}

Report examine_embedded() {
    Report report;
    report.findings.push_back({Level::warning, "config", "",
                               "commands use the embedded cluster, which does not survive the loss of this machine",
                               "Make a cluster with `ckpt init`, or join one with `ckpt join TOKEN`"});
    const DiskFacts state = look_at_folder(store::find_embedded_folder().path);
    if (!state.exists && state.error.empty()) return report;
    const std::size_t before = report.findings.size();
    judge_manager_disk(state, report.findings);
    for (Finding& finding : std::span(report.findings).subspan(before)) {
        if (finding.remedy.find("`data`") != std::string::npos)
            finding.remedy = "Set XDG_STATE_HOME to a writable folder on a local disk";
    }
    return report;
}

}  // namespace

std::vector<Report> diagnose(const std::string& config, base::Duration timeout) {
    ClusterChecks cluster(timeout);
    std::vector<Report> reports;
    for (const auto& [file, kind] : find_configs(config)) reports.push_back(examine(file, kind, cluster));
    if (reports.empty()) reports.push_back(examine_embedded());
    return reports;
}

}  // namespace ckpt::doctor
