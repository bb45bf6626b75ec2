#include "tests/cluster/applications/recipe.h"

#include "common/base/result.h"

namespace ckpt::tests {

using namespace std::chrono_literals;

base::Path source(const base::Path& name) {
    return CKPT_SOURCE_DIR / name;
}

std::string block_of(const std::string& page, const std::string& part) {
    const std::string text = base::read_file(source("docs") / page);
    const std::string fence = "\n```\n";
    Words found;
    for (std::size_t open = text.find(fence); open != std::string::npos;) {
        const std::size_t start = open + fence.size();
        const std::size_t close = text.find(fence, start);
        if (close == std::string::npos) throw std::runtime_error(page + " leaves a block open");
        const std::string block = text.substr(start, close + 1 - start);
        if (occurrences(block, part) > 0) found.push_back(block);
        open = text.find(fence, close + fence.size());
    }
    if (found.size() != 1) throw std::runtime_error(page + " does not have exactly one block with " + part);
    return found[0];
}

RecipeCluster::RecipeCluster(unsigned nodes) : MpiCluster(nodes) {
    environment_["OMP_NUM_THREADS"] = "1";
    environment_["OMPI_MCA_mpi_yield_when_idle"] = "0";  // on a busy machine, each yield costs LAMMPS a time slice
}

void RecipeCluster::lay_out(const base::Path& folder, const std::string& example) const {
    remove(folder);
    std::filesystem::copy(source("examples") / example, path() / folder);
}

Command RecipeCluster::start_in(const base::Path& folder, const std::string& command) const {
    return spawn({"sh", "-ec", "cd \"$0\"; exec " + command, folder});
}

Outcome RecipeCluster::run_in(const base::Path& folder, const std::string& script) const {
    Command command = spawn({"sh", "-ec", "cd \"$0\"; " + script, folder});
    Outcome outcome = finish_long(command);
    if (outcome.status != 0) throw std::runtime_error(script + " failed:\n" + outcome.out + outcome.err);
    return outcome;
}

void RecipeCluster::await_stored(Command& writer, const std::string& job,
                                 const std::function<bool(const base::Path&)>& is) const {
    const auto is_stored = [&] {
        const ScratchFolder copy;
        return ckpt({"get", job, "--to", copy.path()}).status == 0 && is(copy.path());
    };
    if (eventually([&] { return writer.has_ended() || is_stored(); }, 10min) && !writer.has_ended()) return;
    throw std::runtime_error("nothing was stored while the program ran:\n" + writer.out() + writer.err());
}

void RecipeCluster::lose_a_node_of(const std::string& job) const {
    kill_and_wipe(newest(job)["nodes"].at(0).text());
}

std::vector<pid_t> processes_in(const base::Path& folder, const std::string& name) {
    std::vector<pid_t> found;
    for (const base::Path& process : files_in("/proc")) {
        std::error_code gone;
        if (!std::filesystem::equivalent(process / "cwd", folder, gone)) continue;
        const auto command = base::capture([&] { return base::read_file(process / "comm"); });
        if (command.ok() && command.value() == name + "\n") found.push_back(std::stoi(process.filename()));
    }
    return found;
}

int number_after(const std::string& label, const std::string& text) {
    const std::size_t at = text.rfind(label);
    if (at == std::string::npos) throw std::runtime_error("no '" + label + "' in\n" + text);
    return std::stoi(text.substr(at + label.size()));
}

Outcome finish_long(Command& command) {
    std::ignore = eventually([&] { return command.has_ended(); }, 10min);  // finish() reports a hang
    return command.finish();
}

}  // namespace ckpt::tests
