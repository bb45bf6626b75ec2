// The commands that run and manage jobs.
#include "cli/jobs/commands.h"
#include "cli/output/progress_bar.h"
#include "cli/syntax/groups.h"
#include "client/wrap/wrap.h"
#include "common/base/error.h"
#include "common/base/limits.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using base::Code;

void set_ranks(jobs::RunOptions& options, const std::string& text) {
    const std::size_t dots = text.find("..");
    if (dots != std::string::npos) options.least_ranks = base::parse_count(text.substr(0, dots), 1, base::max_ranks);
    options.ranks = base::parse_count(text.substr(dots != std::string::npos ? dots + 2 : 0),
                                      std::max(options.least_ranks, 1U), base::max_ranks);
}

void add_run_command(CommandLine& line) {
    auto& options = line.make<jobs::RunOptions>();
    const Command run = line.add("run", "Run a program to its end, through the loss of machines", [&] {
        options.job = line.job;
        options.settings = line.settings;
        options.command = line.operands();
        return run_job(line.global, options);
    });
    run.takes_operands(true).footer(
        "The program follows the options:\n  ckpt run -n 4 --job heat --every 5m -- ./heat 1000 20000\n\n"
        "Ctrl-C stops every rank, and prints the command that resumes.");
    run.value("-n,--ranks", "N", "How many ranks; 1 by default. 4..8 is as many of those as there are slots for",
              [&](const std::string& text) { set_ranks(options, text); });
    run.job_name("--job", "An unfinished job of this name resumes; a finished one starts afresh");
    add_save_settings(line, run);
    run.setting("every", "TIME", "The time between checkpoints, such as 90s or 5m; auto by default");
    run.setting("memory", "CODE", "Also keep checkpoints in the ranks' memory: xor, rdp, bcode or rs");
    run.setting("memory_every", "WHEN", "How often, such as 25steps or 2s; 10s by default");
    run.setting("memory_group", "N", "The most ranks that share their parity; 8 by default");
    run.setting("signal", "NAME", "On this signal, such as USR1, have the ranks save and stop");
    run.count("--retries", options.retries, 0, 1000, "Restarts after the program itself fails; 3 by default");
    run.list("--env", "NAME[=VALUE]", options.environment, "Set a variable for the ranks; NAME alone passes yours on");
    run.list("--input", "PATH", options.inputs, "Ship a file or folder into each rank's private working folder");
    run.list("--output", "PATH", options.outputs, "Bring a file, folder or 'pattern' back from there at the end");
    run.text("--sweep", "FILE", options.sweep,
             "Run one independent task for each line, with its words after the program's");
    run.value("--launcher", "COMMAND", "Have mpirun or srun place and start the ranks; it may have options",
              [&](const std::string& text) { options.launcher = text; });
    run.flag("--detach", options.detach, "Print the job's name and return at once");
}

void add_wrap_command(CommandLine& line) {
    auto& options = line.make<wrap::Options>();
    const Command wrap = line.add("wrap", "Protect a program that writes its own restart files", [&] {
        options.job = line.job;
        options.settings = line.settings;
        options.command = line.operands();
        return wrap::run_wrapped(line.global.config, options, start_progress_bar);
    });
    wrap.takes_operands(true).footer(
        "It restores DIR, runs the program, and stores each file once the program has finished it:\n"
        "  ckpt wrap --job md --dir . --include state.dat --resume './md -r state.dat' -- ./md\n\n"
        "Signals are passed on, and followed by a last save. The same command resumes.");
    wrap.job_name("--job", "The name to store under; under `ckpt run`, that job's by default");
    wrap.text("--dir", "DIR", options.folder, "The folder with the restart files").required();
    wrap.list("--include", "PATTERN", options.patterns.include, "Store only such files; all by default");
    wrap.list("--exclude", "PATTERN", options.patterns.exclude, "Leave such files alone");
    wrap.list("--append", "PATTERN", options.patterns.appended, "Files that only grow; stored as far as they are");
    wrap.list("--marker", "PATTERN", options.patterns.markers, "Store only when such a file completes a set");
    wrap.value("--resume", "COMMAND", "A shell command to run in place of the program after a restore",
               [&](const std::string& text) {
                   if (base::trim(text).empty()) base::fail(Code::invalid, "the command is empty");
                   options.resume = text;
               });
    wrap.value("--settle", "TIME", "How long a closed file must stay unchanged; 1s by default",
               [&](const std::string& text) {
                   options.settle = base::parse_duration(text);
                   if (base::to_ms(options.settle) < 50 || options.settle > std::chrono::hours(24))
                       base::fail(Code::invalid, "it must be from 50ms to 1d");
               });
    wrap.setting("every", "TIME", "The least time between saves; none by default");
    wrap.setting("signal", "NAME", "What the program gets in place of TERM, such as USR1");
    wrap.count("--checkpoint-exit-code", options.checkpoint_exit_code, 0, 255,
               "On this status, store and start it again; 85 by default, 0 for none");
    wrap.count("--stop-exit-code", options.stop_exit_code, 0, 255,
               "After a signal, this status too means that its files are whole");
    add_save_settings(line, wrap);
}

}  // namespace

void add_job_commands(CommandLine& line) {
    auto& follow = line.make<bool>();
    add_run_command(line);
    add_wrap_command(line);
    line.add("jobs", "List the jobs", [&] { return list_jobs(line.global); });
    const Command logs =
        line.add("logs", "Print a job's output", [&] { return show_logs(line.global, line.job, follow); });
    logs.job_name().required();
    logs.flag("-f,--follow", follow, "Keep printing until the job ends");
    line.add("cancel", "End a job, keeping its checkpoints", [&] { return cancel_job(line.global, line.job); })
        .job_name()
        .required();
}

}  // namespace ckpt::cli
