// bsprun's command line. It is read by hand because other BSPlibs' spellings, -np and -npes, have one dash.
#include <sched.h>

#include <csignal>
#include <cstdio>
#include <span>
#include <sstream>

#include "common/base/limits.h"
#include "common/base/os/child_process.h"
#include "common/base/os/descriptors.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/bsp/rank_links.h"
#include "libckpt/tools/local_job.h"

namespace ckpt::tools {
namespace {

using base::Code;

constexpr const char* help = R"(Usage: bsprun [-n P] [--] PROGRAM [ARGUMENT...]

Runs a BSPlib program as P processes on this machine.

  -n P, -np P, -npes P   the number of processes (default: one for each processor)
  -h, --help             show this text
  --version              show the version

PROGRAM is looked for on the PATH, and then in the current folder. Only process 0 reads the standard input.
When one process fails, or on Ctrl-C, all are stopped. The exit status is that of the process that failed,
1 after bsp_abort or misuse of BSPlib, and 2 for bad usage.

bsprun restarts nothing. To use several machines and survive their loss: ckpt run -n P -- PROGRAM

Example: bspcc -O2 -o inprod inprod.c && bsprun -n 4 ./inprod
)";

unsigned count_processors() {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

unsigned parse_size(std::string_view option, std::string_view value) {
    try {
        return base::parse_count(value, 1, base::max_ranks);
    } catch (const base::Error& error) {
        base::fail(Code::invalid, "{} needs the number of processes: {}", option, error.what());
    }
}

// mpirun also looks in the current folder, and so the launchers that are built on it do.
base::Path locate(const std::string& name) {
    const auto found = base::capture([&] { return base::find_program(name); });
    if (found.ok() || name.find('/') != std::string::npos || !std::filesystem::exists(name)) return found.value();
    return base::find_program("./" + name);
}

// Returns nothing when the command line only asked for the help or the version, which has been printed.
std::optional<LocalJob> parse_command_line(std::span<char*> words) {
    unsigned size = count_processors();
    auto next = words.begin();
    while (next != words.end() && **next == '-') {
        const std::string_view word = *next++;
        if (word == "--") break;
        if (word == "-h" || word == "--help" || word == "--version") {
            std::fputs(word == "--version" ? "bsprun (gridckpt) " CKPT_VERSION "\n" : help, stdout);
            return std::nullopt;
        }
        const std::string_view option = word.substr(0, word.find_first_of("=0123456789"));
        if (option != "-n" && option != "-np" && option != "-npes") {
            base::fail(Code::invalid, "unknown option {}; see bsprun --help", base::quote(word));
        }
        std::string_view value = word.substr(option.size());
        if (value.empty() && next != words.end()) value = *next++;
        size = parse_size(option, value.substr(value.starts_with('=') ? 1 : 0));
    }
    if (next == words.end()) base::fail(Code::invalid, "name a program to run; see bsprun --help");
    return LocalJob{.program = locate(*next), .arguments = {next, words.end()}, .size = size};
}

void report(const std::string& message) {
    std::istringstream lines(message);
    for (std::string line; std::getline(lines, line);) fmt::print(stderr, "bsprun: {}\n", base::printable(line));
}

int run(std::span<char*> words) {
    const std::optional<LocalJob> job = parse_command_line(words);
    if (!job) return 0;
    bsp::chosen_links();            // a typing error is reported before any rank starts
    base::allow_descriptors();      // this process and each rank hold a few for every rank
    std::signal(SIGCHLD, SIG_DFL);  // if it came ignored, the ranks' statuses would be lost
    const JobEnd end = run_local_job(*job);
    report(end.reason);
    if (end.signal == SIGINT) {
        // A shell leaves its loop only when the command died of the signal.
        std::signal(SIGINT, SIG_DFL);
        std::raise(SIGINT);
    }
    return end.status;
}

}  // namespace
}  // namespace ckpt::tools

int main(int argc, char** argv) {
    try {
        return ckpt::tools::run({argv + 1, argv + argc});
    } catch (...) {
        const ckpt::base::Error error = ckpt::base::current_error();
        ckpt::tools::report(error.what());
        return error.code() == ckpt::base::Code::invalid ? 2 : 1;
    }
}
