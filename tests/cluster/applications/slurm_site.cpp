#include "tests/cluster/applications/slurm_site.h"

#include <fmt/core.h>
#include <unistd.h>

#include <sstream>

#include "common/base/text.h"

namespace ckpt::tests {
namespace {

using namespace std::chrono_literals;

// Set only by with_slurm.sh, so no test ever talks to the machine's own Slurm.
std::string site_folder() {
    return base::environment_value("SLURM_SITE");
}

}  // namespace

void Slurm::SetUp() {
    if (site_folder().empty()) GTEST_SKIP() << "a private Slurm needs root, and the right to make namespaces";
}

SlurmSite::SlurmSite(unsigned lasting_nodes) : RecipeCluster(std::max(lasting_nodes, 1U)) {
    set("USER", "root");
    set("CKPT_EVERY", "never");
    set("CKPT_SLURM_SCRATCH", "/run/local/ckpt");
    set("CKPT_SLURM_KEYS", path() / ".config/ckpt/hosts");
    set("HOME", path());
    down();
    // The hosts have names of their own, so ranks on them refuse a manager on 127.0.0.1.
    shell("sed -i s/127.0.0.1/192.0.2.1/ cluster/client.toml cluster/*/config.toml");
    up();
    std::string joining = block_of("guide/slurm.md", "ckpt join");
    shell(joining.replace(joining.find("TOKEN"), 5, json({"invite", "--role", "node", "--lab"})["token"].text()));
    if (lasting_nodes == 0) kill("node-0");
}

SlurmSite::~SlurmSite() {
    try {
        if (testing::Test::HasFailure() || std::uncaught_exceptions() > 0)
            std::cerr << shell("tail -n 60 slurm-*.out ckpt-nodes-*.log $SLURM_SITE/slurmctld.log || true") << "\n";
        shell("scancel --me");
        await("the queue to empty", [&] { return shell("squeue --noheader").empty(); });
        shell("rm -rf \"${SLURM_SITE:?}\"/*/disk/*; scontrol update PartitionName=all Nodes=ALL");
    } catch (const std::exception& error) {
        ADD_FAILURE() << error.what();
    }
}

std::string SlurmSite::shell(const std::string& command) const {
    return std::string(base::trim(run_in(".", command).out));
}

void SlurmSite::submit(const std::string& arguments) {
    id_ = shell("sbatch --parsable " + arguments);
}

std::string SlurmSite::field(const std::string& name) const {
    return shell(fmt::format("squeue --noheader --states=all --jobs={} --Format={}:100", id_, name));
}

Words SlurmSite::hosts() const {
    std::istringstream names(shell(fmt::format("scontrol show hostnames '{}'", field("NodeList"))));
    return {std::istream_iterator<std::string>(names), {}};
}

std::string SlurmSite::output() const {
    const std::string name = fmt::format("slurm-{}.out", id_);
    return has(name) ? read(name) : "";
}

void SlurmSite::await_job(const std::string& what, const std::function<bool()>& condition) const {
    const auto has_ended = [&] { return shell("squeue --noheader --jobs=" + id_).empty(); };
    bool met = false;
    if (eventually([&] { return (met = condition()) || has_ended(); }, 5min) && (met || condition())) return;
    throw std::runtime_error("gave up waiting for " + what + "; the job printed\n" + output());
}

void SlurmSite::run_out_of_time() const {
    const unsigned restarts = std::stoul(field("RestartCnt"));
    shell(fmt::format("scontrol update JobId={} TimeLimit=5", id_));
    await_requeue(restarts + 1);
    shell(fmt::format("scontrol update JobId={} TimeLimit=60", id_));
}

void SlurmSite::await_requeue(unsigned count) const {
    await_job("a requeue", [&] { return std::stoul(field("RestartCnt")) >= count && field("State") == "PENDING"; });
}

std::string SlurmSite::await_end() const {
    await_job("the job to end", [&] { return shell("squeue --noheader --jobs=" + id_).empty(); });
    const std::string code = shell(fmt::format("scontrol show job {} | grep -o ' ExitCode=[0-9]*' | cut -d= -f2", id_));
    return field("State") + " " + code;
}

void SlurmSite::take_away(const Words& hosts) const {
    Words others = {"host-1", "host-2", "host-3", "host-4"};
    for (const std::string& host : hosts) {
        std::erase(others, host);
        std::filesystem::remove_all(base::Path(site_folder()) / host / "disk/ckpt");
    }
    shell("scontrol update PartitionName=all Nodes=" + base::join(others, ","));
}

std::vector<pid_t> SlurmSite::await_lingering(unsigned ranks) const {
    std::vector<pid_t> pids;
    for (unsigned rank = 0; rank < ranks; ++rank) {
        const std::string mark = fmt::format("at.{}", rank);
        await_job(mark, [&] { return has(mark); });
        pids.push_back(std::stoi(read(mark)));
        remove(mark);
    }
    return pids;
}

}  // namespace ckpt::tests

// Starts again under with_slurm.sh, so that the tests and their clusters are inside its namespaces too.
int main(int argc, char** argv) {
    using namespace ckpt;
    tests::Words arguments(argv, argv + argc);
    testing::InitGoogleTest(&argc, argv);
    if (!testing::GTEST_FLAG(list_tests) && tests::site_folder().empty() &&
        tests::run({"unshare", "--net", "--pid", "--mount-proc", "--fork", "true"}).status == 0) {
        base::Environment environment = base::current_environment();
        std::erase_if(environment, [](const auto& variable) {
            return variable.first.starts_with("SLURM_") || variable.first.starts_with("SBATCH_");
        });
        arguments.insert(arguments.begin(), tests::source("tests/cluster/applications/with_slurm.sh"));
        base::replace_this_process({arguments[0], arguments, environment, std::filesystem::current_path()});
    }
    return RUN_ALL_TESTS();
}
