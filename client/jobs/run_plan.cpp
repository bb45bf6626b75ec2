#include "client/jobs/run_plan.h"

#include <algorithm>

#include "client/jobs/sweep_file.h"
#include "common/base/digest.h"
#include "common/base/job_names.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"
#include "common/launch/spec_text.h"
#include "common/segment/domain_count.h"
#include "libckpt/bsp/rank_links.h"
#include "libckpt/memory/groups.h"
#include "schemas/membership.h"

namespace ckpt::jobs {
namespace {

// Other people's machines get only what programs commonly need, since an environment often holds secrets.
bool is_passed_to_ranks(const std::string& name) {
    for (const char* prefix : {"LC_", "OMP_", "OPENBLAS_", "MKL_"}) {
        if (name.starts_with(prefix)) return true;
    }
    return name == "PATH" || name == "LD_LIBRARY_PATH" || name == "LANG" || name == "TZ" || name == "CKPT_KERNEL" ||
           name == "CKPT_THREADS" || name == "CKPT_RANK_LINKS" || name == "CKPT_LIBRARY_DIR" || name == "PYTHONPATH" ||
           name == "VIRTUAL_ENV";
}

std::vector<schemas::Variable> rank_environment(const client::Connection& connection, const RunOptions& options) {
    const base::Environment own = base::current_environment();
    base::Environment chosen = own;
    if (!connection.is_embedded() || options.launcher)
        std::erase_if(chosen, [](const auto& variable) { return !is_passed_to_ranks(variable.first); });
    connection.settings().export_to(chosen);
    chosen[launch::submit_host_variable] = base::host_name();
    for (const std::string& given : options.environment) {
        const std::size_t equals = given.find('=');
        const std::string name = given.substr(0, equals);
        if (name.empty() || (equals == std::string::npos && !own.contains(name))) {
            base::fail(base::Code::invalid, "--env: {} is neither NAME=VALUE nor a variable that is set",
                       base::quote(given));
        }
        chosen[name] = equals == std::string::npos ? own.at(name) : given.substr(equals + 1);
    }
    std::vector<schemas::Variable> variables;
    for (const auto& [name, value] : chosen) variables.push_back({name, value});
    return variables;
}

// A scheme that can never fit is refused now, or the job would run for days with every save failing.
void require_enough_nodes(client::Connection& connection) {
    const std::string& scheme = connection.settings().scheme;
    if (coding::is_automatic(scheme)) return;
    const std::size_t needed = coding::parse_scheme(scheme).tolerance() + 1;
    const std::size_t domains = segment::count_domains(connection.ask(schemas::ListNodes{.even_unsettled = true}).nodes,
                                                       segment::is_for_storage);
    if (domains < needed) {
        base::fail(base::Code::unavailable,
                   "{} needs at least {} nodes that store, in separate domains, and this cluster has {}; leave "
                   "--scheme out, or add nodes",
                   scheme, needed, domains);
    }
}

// A job's default name is random. A sweep's is the same every time, so that the same command goes on with the tasks
// that are left.
std::string default_name(const RunOptions& options) {
    const auto short_name = [](const base::Path& path) { return path.native().substr(0, 64); };
    if (options.sweep.empty())
        return short_name(base::Path(options.command[0]).filename()) + "-" + base::RunId::random().hex().substr(0, 6);
    const base::Path file = std::filesystem::absolute(options.sweep).lexically_normal();
    return short_name(file.stem()) + "-" + base::digest_of(base::bytes_of(file.native())).hex().substr(0, 6);
}

std::optional<launcher::Launcher> launcher_for(const RunOptions& options) {
    if (!options.launcher) return std::nullopt;
    const auto refuse = [](bool is_given, const char* what, const char* why) {
        if (is_given) base::fail(base::Code::invalid, "--launcher cannot go with {}: {}", what, why);
    };
    refuse(options.detach, "--detach", "it is this command that starts the launcher");
    refuse(!options.sweep.empty(), "--sweep", "use your scheduler's job arrays");
    refuse(options.least_ranks != 0, "a range of ranks", "only the launcher knows how many slots there are");
    refuse(!options.inputs.empty() || !options.outputs.empty(), "--input or --output",
           "the ranks run where the launcher puts them, with the files that are there");
    return launcher::Launcher(*options.launcher);
}

}  // namespace

RunPlan::RunPlan(const RunOptions& options)
    : options_(options),
      launcher_(launcher_for(options)),
      ranks_(options.ranks.value_or(launcher_ ? launcher::Launcher::default_ranks() : 1)),
      shipment_(options.inputs, options.outputs) {
    if (options.sweep.empty()) {
        if (options.command.empty())
            base::fail(base::Code::invalid, "name the program to run: ckpt run -n 4 -- ./program");
        specs_.push_back(shipment_.plan(options.command));
        return;
    }
    for (std::vector<std::string>& task : read_sweep_file(options.sweep)) {
        task.insert(task.begin(), options.command.begin(), options.command.end());
        specs_.push_back(shipment_.plan(std::move(task)));
    }
}

std::vector<schemas::SubmitJob> RunPlan::prepare(client::Connection& connection,
                                                 const progress::StartMeter& start_meter) {
    const std::string& configured = connection.settings().job;
    name_ = !options_.job.empty() ? options_.job : !configured.empty() ? configured : default_name(options_);
    const std::vector<schemas::Variable> environment = rank_environment(connection, options_);
    for (std::size_t i = 0; i < specs_.size(); ++i) {
        schemas::JobSpec& spec = specs_[i];
        spec.sweep = options_.sweep.empty() ? "" : name_;
        spec.name = options_.sweep.empty() ? name_ : fmt::format("{}.{}", name_, i + 1);
        base::check_users_job_name(spec.name);
        spec.ranks = ranks_;
        spec.launcher = launcher_ ? launcher_->name() : "";
        spec.least_ranks = options_.least_ranks;
        spec.files.encrypted = connection.session().key().has_value();
        spec.environment = environment;
        spec.retries = options_.retries.value_or(3);
    }
    bsp::chosen_links();
    if (const store::Settings& settings = connection.settings(); settings.memory)
        memory::check_group_size(*settings.memory, settings.memory_group);
    require_enough_nodes(connection);
    if (!launcher_) shipment_.send(connection, specs_, start_meter);

    std::vector<schemas::SubmitJob> jobs;
    jobs.reserve(specs_.size());
    for (const schemas::JobSpec& spec : specs_) jobs.push_back({base::RunId::random(), spec, options_.detach});
    return jobs;
}

std::string RunPlan::resume_command() const {
    const std::string least = options_.least_ranks != 0 ? fmt::format("{}..", options_.least_ranks) : "";
    std::vector<std::string> words = {"ckpt", "run", "-n", least + std::to_string(ranks_), "--job", name_};
    const auto add = [&](const std::string& flag, const std::string& value) {
        words.insert(words.end(), {flag, value});
    };
    if (!options_.config.empty()) add("--config", options_.config);
    for (const auto& [key, value] : options_.settings) {
        if (key == "compress" || key == "incremental") {
            words.emplace_back(key == "compress" ? "--compress" : "--full");
        } else {
            add(client::flag_for(key), value);
        }
    }
    if (options_.launcher) add("--launcher", *options_.launcher);
    if (options_.retries) add("--retries", std::to_string(*options_.retries));
    for (const std::string& variable : options_.environment) add("--env", variable);
    for (const std::string& input : options_.inputs) add("--input", input);
    for (const std::string& output : options_.outputs) add("--output", output);
    if (!options_.sweep.empty()) add("--sweep", options_.sweep);
    if (!options_.command.empty()) words.emplace_back("--");
    words.insert(words.end(), options_.command.begin(), options_.command.end());
    std::ranges::transform(words, words.begin(), base::shell_word);
    return base::join(words, " ");
}

}  // namespace ckpt::jobs
