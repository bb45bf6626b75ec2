// `export` and `import`.
#include "cli/checkpoints/stored_report.h"
#include "cli/contents/commands.h"
#include "cli/output/json.h"
#include "cli/output/progress_bar.h"
#include "cli/output/table.h"
#include "client/contents/plain_folder.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {

int export_checkpoint(const GlobalOptions& global, const std::string& job, std::uint64_t version,
                      const std::string& folder, const client::SettingFlags& settings) {
    contents::require_empty_folder(folder);  // before an embedded cluster is started for nothing
    client::Connection connection(global.config, settings);
    connection.throw_on_interrupt();
    const contents::Exported exported =
        contents::export_folder(connection.session(), job, version, folder, start_progress_bar);
    if (global.json) {
        Json::object(
            {{"job", job}, {"version", exported.version}, {"ranks", exported.ranks}, {"bytes", exported.size_bytes}})
            .print();
    } else {
        print_line(fmt::format("Exported version {} of job {} to {}: {}, {}.", exported.version, base::quote(job),
                               base::printable(folder), base::counted(exported.ranks, "rank"),
                               base::format_size(exported.size_bytes)));
    }
    return 0;
}

int import_checkpoint(const GlobalOptions& global, const std::string& job, const std::string& source,
                      const client::SettingFlags& settings) {
    const std::vector<contents::PartDescription> parts = contents::read_description(source);
    const base::Time started = base::now();
    client::Connection connection(global.config, settings);
    connection.warn_if_embedded();
    connection.throw_on_interrupt();
    const store::Committed stored = contents::import_folder(connection, job, source, parts, start_progress_bar);
    print_stored(global, job, stored, base::now() - started);
    return 0;
}

}  // namespace ckpt::cli
