#include "client/launcher/launcher.h"

#include <array>

#include "client/connection/connection.h"
#include "common/base/limits.h"
#include "common/base/shell_words.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/launch/rank_environment.h"
#include "common/launch/spec_text.h"

namespace ckpt::launcher {
namespace {

using base::Code;

// The program and its arguments travel in this variable. On the command line, mpirun would take a ":" or an "--mca"
// among them for its own.
constexpr const char* spec_variable = "CKPT_COMMAND";

bool sets_ranks(const std::string& word, bool for_srun) {
    const std::string option = word.substr(0, word.find_first_of("=0123456789"));
    return option == "-n" || option == "--ntasks" || option == "-np" || option == "--np" ||
           (!for_srun && (option == "-c" || option == "--n"));
}

}  // namespace

Launcher::Launcher(const std::string& text) {
    try {
        words_ = base::split_words(text);
        const std::string given = words_.empty() ? "" : base::Path(words_[0]).filename();
        if (!given.starts_with("mpirun") && !given.starts_with("mpiexec") && !given.starts_with("srun"))
            base::fail(Code::invalid, "{} is none of mpirun, mpiexec and srun", base::quote(given));
        program_ = base::find_program(words_[0]);
        for (const std::string& word : words_) {
            if (sets_ranks(word, is_srun()))
                base::fail(Code::invalid, "leave {} out, and give the number of ranks to `ckpt run -n`", word);
        }
    } catch (const base::Error& error) {
        base::fail(Code::invalid, "--launcher: {}", error.what());
    }
}

unsigned Launcher::default_ranks() {
    const auto tasks =
        base::capture([] { return base::parse_count(base::environment_value("SLURM_NTASKS"), 1, base::max_ranks); });
    return tasks.ok() ? tasks.value() : 1;
}

bool Launcher::is_open_mpi() const {
    base::Pipe output = base::make_pipe();
    base::ChildProcess asked({.program = program_,
                              .arguments = {program_, "--version"},
                              .environment = base::current_environment(),
                              .output = output.write_end.descriptor()});
    output.write_end.close();
    std::array<std::byte, 256> bytes{};
    const std::string_view version = base::text_of(std::span(bytes).first(output.read_end.read(bytes)));
    return version.find("Open MPI") != std::string_view::npos || version.find("OpenRTE") != std::string_view::npos;
}

base::ProcessSpec Launcher::command(const schemas::JobSpec& spec) const {
    base::Environment added;
    for (const schemas::Variable& variable : spec.environment) added[variable.name] = variable.value;
    const schemas::JobSpec to_run{.program = spec.program, .arguments = spec.arguments, .launcher = name()};
    added[spec_variable] = base::to_hex(base::bytes_of(encode(to_run)));
    launch::export_rank_environment({.key = {.attempt = 1}}, added);  // the names; each attempt has its own values

    std::vector<std::string> words = {program_};
    if (is_srun()) {
        words.insert(words.end(), {"--export=ALL", "--input=0", "--kill-on-bad-exit=1"});
    } else if (is_open_mpi()) {  // the others pass all variables on to other machines
        for (const auto& [variable, value] : added) words.insert(words.end(), {"-x", variable});
    }
    words.insert(words.end(), words_.begin() + 1, words_.end());
    words.insert(words.end(), {"-n", std::to_string(spec.ranks), client::own_program(), "rank"});

    base::Environment own = base::current_environment();
    own.erase("CKPT_KEY");  // the job has it, unless a key file has overridden it
    added.merge(own);
    return {.program = program_, .arguments = std::move(words), .environment = std::move(added)};
}

schemas::JobSpec launched_spec() {
    if (auto spec = launch::spec_from_hex(base::environment_value(spec_variable))) return *std::move(spec);
    base::fail(Code::invalid, "only `ckpt run --launcher` runs `ckpt rank`, and its variables must reach the ranks");
}

// Inside an allocation mpirun's ranks have a SLURM_PROCID too, but it is that of mpirun's daemon.
unsigned launched_rank(const schemas::JobSpec& spec, unsigned size) {
    const std::vector<std::string> names =
        spec.launcher.starts_with("srun") ? std::vector<std::string>{"SLURM_PROCID"}
                                          : std::vector<std::string>{"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"};
    for (const std::string& name : names) {
        const std::string value = base::environment_value(name.c_str());
        if (!value.empty()) return base::parse_count(value, 0, size - 1);
    }
    base::fail(Code::invalid, "{} does not say which rank this is: none of {} is set", spec.launcher,
               base::join(names));
}

}  // namespace ckpt::launcher
