// `put` and `get`.
#include "cli/checkpoints/commands.h"
#include "cli/checkpoints/stored_report.h"
#include "cli/output/json.h"
#include "cli/output/progress_bar.h"
#include "cli/output/table.h"
#include "client/checkpoints/get.h"
#include "client/checkpoints/put.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {

void print_stored(const GlobalOptions& global, const std::string& job, const store::Committed& stored,
                  base::Duration took) {
    if (global.json) {
        return Json::object({{"job", job},
                             {"version", stored.version},
                             {"bytes", stored.size_bytes},
                             {"sent_bytes", stored.sent_bytes},
                             {"seconds", base::to_seconds(took)}})
            .print();
    }
    print_line(fmt::format("Stored version {} of job {}: {} in {}, sending {}.", stored.version, base::quote(job),
                           base::format_size(stored.size_bytes), base::format_duration(took),
                           base::format_size(stored.sent_bytes)));
}

int put_files(const GlobalOptions& global, const std::string& job, const std::vector<std::string>& paths,
              const client::SettingFlags& settings) {
    if (paths.empty()) base::fail(base::Code::invalid, "name what to store: ckpt put JOB PATH...");
    const std::vector<files::Item> items = files::scan(paths);
    const base::Time started = base::now();
    client::Connection connection(global.config, settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    const store::Committed stored = checkpoints::put_files(connection, job, items, start_progress_bar);
    print_stored(global, job, stored, base::now() - started);
    return 0;
}

int get_files(const GlobalOptions& global, const std::string& job, std::uint64_t version, const std::string& folder,
              const client::SettingFlags& settings) {
    if (folder.empty()) base::fail(base::Code::invalid, "--to: the folder has no name");
    const base::Time started = base::now();
    client::Connection connection(global.config, settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    const checkpoints::Fetched fetched =
        checkpoints::get_files(connection.session(), job, version, folder, start_progress_bar);

    const base::Duration took = base::now() - started;
    const std::string what = fmt::format("job {} to {}: {}, {}", base::quote(job), base::printable(folder),
                                         base::counted(fetched.files, "file"), base::format_size(fetched.size_bytes));
    if (global.json) {
        Json::object({{"job", job},
                      {"version", fetched.version ? Json(*fetched.version) : Json(nullptr)},
                      {"bytes", fetched.size_bytes},
                      {"files", fetched.files},
                      {"seconds", base::to_seconds(took)}})
            .print();
    } else if (fetched.version) {
        print_line(
            fmt::format("Restored version {} of {}, in {}.", *fetched.version, what, base::format_duration(took)));
    } else {
        print_line(fmt::format("Restored the outputs of {}.", what));
    }
    return 0;
}

}  // namespace ckpt::cli
