// `run`.
#include <algorithm>
#include <csignal>

#include "cli/commands/input_forwarder.h"
#include "cli/commands/job_output.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"
#include "schemas/membership.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;

// Other people's machines get only what programs commonly need, since an environment often holds secrets.
bool travels(const std::string& name) {
    for (const char* prefix : {"LC_", "OMP_", "OPENBLAS_", "MKL_"}) {
        if (name.starts_with(prefix)) return true;
    }
    return name == "PATH" || name == "LD_LIBRARY_PATH" || name == "LANG" || name == "TZ" || name == "CKPT_KERNEL";
}

std::vector<schemas::Variable> rank_environment(const Connection& connection, const RunOptions& options) {
    const base::Environment own = base::current_environment();
    base::Environment chosen = own;
    if (!connection.is_embedded()) std::erase_if(chosen, [](const auto& variable) { return !travels(variable.first); });
    connection.settings().export_to(chosen);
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

std::string job_name(const Connection& connection, const RunOptions& options) {
    if (!options.job.empty()) return options.job;
    if (!connection.settings().job.empty()) return connection.settings().job;
    return base::Path(options.command[0]).filename().native().substr(0, 64) + "-" +
           base::RunId::random().hex().substr(0, 6);
}

std::string resume_command(const Common& common, const RunOptions& options, const std::string& job) {
    std::vector<std::string> words = {"ckpt", "run", "-n", std::to_string(options.ranks), "--job", job};
    const auto add = [&](const std::string& flag, const std::string& value) {
        words.insert(words.end(), {flag, value});
    };
    if (!common.config.empty()) add("--config", common.config);
    for (const auto& [key, value] : options.settings) add("--" + key, value);
    if (options.retries) add("--retries", std::to_string(*options.retries));
    for (const std::string& variable : options.environment) add("--env", variable);
    words.emplace_back("--");
    words.insert(words.end(), options.command.begin(), options.command.end());
    std::ranges::transform(words, words.begin(), base::shell_word);
    return base::join(words, " ");
}

// Otherwise the job would run for days with every save failing.
void require_enough_nodes(Connection& connection) {
    const std::string& scheme = connection.settings().scheme;
    if (coding::is_automatic(scheme)) return;
    const std::size_t needed = coding::parse_scheme(scheme).parity + 1;
    const std::size_t members = connection.ask(schemas::ListNodes{.even_unsettled = true}).nodes.size();
    if (members < needed) {
        base::fail(base::Code::unavailable,
                   "{} needs at least {} nodes, and this cluster has {}; leave --scheme out, or add nodes", scheme,
                   needed, members);
    }
}

void stop_ranks(Connection& connection, const schemas::SubmitJob& submitted) {
    try {
        connection.ask(schemas::StopJob{submitted.spec.name, submitted.run});
    } catch (...) {
        base::log_warning("the job may still be running; end it with: ckpt cancel {}",
                          base::shell_word(submitted.spec.name));
        throw;
    }
}

int follow(Connection& connection, const schemas::SubmitJob& submitted, std::uint64_t cursor,
           const std::string& resume) {
    schemas::ReadOutput output{.job = submitted.spec.name, .cursor = cursor, .wait = true, .run = submitted.run};
    try {
        const InputForwarder input(connection.session(), output.job, output.run, false);
        const schemas::JobSummary job = print_output(connection, output);
        return job.state == schemas::JobState::cancelled ? 1 : job.exit_status;
    } catch (const Interrupted& interrupted) {
        stop_ranks(connection, submitted);
        base::log_info("stopped job {}; resume it with:", base::quote(output.job));
        base::log_info("  {}", resume);
        return 128 + interrupted.signal;
    } catch (const base::Error& error) {
        if (error.code() != base::Code::unreachable && error.code() != base::Code::not_found)
            stop_ranks(connection, submitted);
        throw;
    }
}

}  // namespace

int run_job(const Common& common, const RunOptions& options) {
    if (options.command.empty()) base::fail(base::Code::invalid, "name the program to run: ckpt run -n 4 -- ./program");
    const base::Path program = base::find_program(options.command[0]);
    Connection connection(common, options.settings);
    connection.warn_if_embedded();
    const schemas::SubmitJob submit{.run = base::RunId::random(),
                                    .spec = {.name = job_name(connection, options),
                                             .ranks = options.ranks,
                                             .program = program,
                                             .arguments = options.command,
                                             .folder = std::filesystem::current_path(),
                                             .environment = rank_environment(connection, options),
                                             .retries = options.retries.value_or(3)},
                                    .detached = options.detach};
    const std::string& job = submit.spec.name;
    require_enough_nodes(connection);
    const std::uint64_t cursor = connection.ask(submit).cursor;
    if (!options.detach) {
        std::signal(SIGPIPE, SIG_IGN);
        connection.throw_on_interrupt();
        return follow(connection, submit, cursor, resume_command(common, options, job));
    }

    const InputForwarder input(connection.session(), job, submit.run, true);
    connection.session().loop().run_until([&] { return input.is_done(); });
    common.json ? Json::object({{"job", job}}).print() : print_line(base::printable(job));
    return 0;
}

}  // namespace ckpt::cli
