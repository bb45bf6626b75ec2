// `put` and `get`.
#include <algorithm>

#include "cli/checkpoints/commands.h"
#include "cli/checkpoints/new_version.h"
#include "cli/output/json.h"
#include "cli/output/progress_bar.h"
#include "cli/output/table.h"
#include "client/jobs/sweep.h"
#include "client/shipping/outputs.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/files/restore_files.h"

namespace ckpt::cli {
namespace {

void restore_and_report(const GlobalOptions& global, store::OpenCheckpoint& checkpoint, const std::string& folder,
                        base::Time started) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    const schemas::PartRecord& part = record.parts.at(0);
    ProgressBar bar("restoring", part.size_bytes);
    const std::size_t files = files::restore(checkpoint, part, checkpoint.read_manifest(part), folder,
                                             [&](std::uint64_t bytes) { bar.advance(bytes); });
    bar.erase();
    checkpoint.warn_of_damage();

    const base::Duration took = base::now() - started;
    if (global.json) {
        return Json::object({{"job", record.save.job},
                             {"version", record.version},
                             {"bytes", part.size_bytes},
                             {"files", files},
                             {"seconds", base::to_seconds(took)}})
            .print();
    }
    print_line(fmt::format("Restored version {} of job {} to {}: {}, {}, in {}.", record.version,
                           base::quote(record.save.job), base::printable(folder), base::counted(files, "file"),
                           base::format_size(part.size_bytes), base::format_duration(took)));
}

// False when the job, or the sweep, has left no --output files.
bool restore_outputs(const GlobalOptions& global, client::Connection& connection, const std::string& name,
                     const base::Path& folder, base::Time started) {
    auto stored = list_outputs(connection.session());
    if (stored.empty()) return false;
    FetchedOutputs total;
    bool found = false;
    const auto fetch = [&](const std::string& job, std::uint64_t attempt, const base::Path& target) {
        if (std::ranges::count(stored[job], attempt, &base::OutputName::attempt) == 0) return;
        const FetchedOutputs fetched = fetch_outputs(connection.session(), stored[job], attempt, {}, target);
        total = {total.files + fetched.files, total.size_bytes + fetched.size_bytes};
        found = true;
    };
    bool is_listed = false;
    for (const schemas::JobSummary& job : connection.ask(schemas::ListJobs{}).jobs) {
        is_listed = is_listed || job.name == name;
        if (job.state != schemas::JobState::finished) continue;
        if (job.name == name) fetch(name, job.attempt, folder);
        if (job.sweep == name) fetch(job.name, job.attempt, folder / jobs::task_folder(job));
    }
    // The job table does not outlive the manager's data folder, and the outputs do.
    if (!is_listed && !stored[name].empty()) fetch(name, stored[name].back().attempt, folder);
    if (found && global.json) {
        Json::object({{"job", name},
                      {"version", nullptr},
                      {"bytes", total.size_bytes},
                      {"files", total.files},
                      {"seconds", base::to_seconds(base::now() - started)}})
            .print();
    } else if (found) {
        print_line(fmt::format("Restored the outputs of job {} to {}: {}, {}.", base::quote(name),
                               base::printable(folder.native()), base::counted(total.files, "file"),
                               base::format_size(total.size_bytes)));
    }
    return found;
}

}  // namespace

int put_files(const GlobalOptions& global, const std::string& job, const std::vector<std::string>& paths,
              const client::SettingFlags& settings) {
    if (paths.empty()) base::fail(base::Code::invalid, "name what to store: ckpt put JOB PATH...");
    const std::vector<files::Item> items = files::scan(paths);
    std::uint64_t total_bytes = 0;
    for (const files::Item& item : items) total_bytes += item.entry.size_bytes;

    NewVersion version(global, job, settings, total_bytes);
    version.add_part(1, [&](store::PartWriter& writer) { version.add_files(writer, items); });
    version.commit_and_report();
    return 0;
}

int get_files(const GlobalOptions& global, const std::string& job, std::uint64_t version, const std::string& folder,
              const client::SettingFlags& settings) {
    if (folder.empty()) base::fail(base::Code::invalid, "--to: the folder has no name");
    const base::Time started = base::now();
    client::Connection connection(global.config, settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    if (version == 0 && restore_outputs(global, connection, job, folder, started)) return 0;

    store::read_with_fallback(
        connection.session(), {.job = job, .version = version, .one_part = true},
        [&](store::OpenCheckpoint& checkpoint) { restore_and_report(global, checkpoint, folder, started); });
    return 0;
}

}  // namespace ckpt::cli
