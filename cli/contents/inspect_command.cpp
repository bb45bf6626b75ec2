// `inspect`.
#include "cli/contents/commands.h"
#include "cli/output/json.h"
#include "cli/output/table.h"
#include "client/connection/connection.h"
#include "client/contents/listing.h"
#include "client/contents/region_file.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "libckpt/regions/element.h"
#include "libckpt/store/reader.h"

namespace ckpt::cli {
namespace {

using contents::Listed;
using schemas::EntryKind;

Json listed_json(const Listed& item) {
    const schemas::Entry& entry = item.first;
    if (entry.kind != EntryKind::region)
        return Json::object({{"name", entry.name}, {"kind", name_of(entry.kind)}, {"bytes", item.size_bytes}});
    return Json::object(
        {{"name", entry.name},
         {"type", regions::describe(entry.array.fields)},
         {"scope", name_of(entry.array.scope)},
         {"shape",
          item.shapes_differ ? Json(nullptr) : Json(std::vector<Json>(item.shape().begin(), item.shape().end()))},
         {"byte_order", entry.array.big_endian ? "big" : "little"},
         {"ranks", item.ranks},
         {"bytes", item.size_bytes}});
}

void print_contents(const GlobalOptions& global, store::Reader& checkpoint, std::optional<unsigned> only_rank) {
    const schemas::CheckpointRecord& record = checkpoint.record();
    const auto [regions, files] = contents::list_contents(checkpoint, only_rank);
    if (global.json) {
        return Json::object({{"job", record.save.job},
                             {"version", record.version},
                             {"ranks", record.ranks},
                             {"regions", json_array(regions, listed_json)},
                             {"files", json_array(files, listed_json)}})
            .print();
    }
    print_line(fmt::format("Version {} of job {}, saved by {}.", record.version, base::quote(record.save.job),
                           base::counted(record.ranks, "rank")));
    Table region_table({"REGION", "SCOPE", "SHAPE", "SIZE", "TYPE"});
    for (const Listed& item : regions) {
        region_table.add({item.first.name, name_of(item.first.array.scope),
                          item.shapes_differ ? "by rank" : regions::describe(item.shape()),
                          base::format_size(item.size_bytes), regions::describe(item.first.array.fields)});
    }
    Table file_table({"PATH", "KIND", "SIZE"});
    for (const Listed& item : files)
        file_table.add({item.first.name, name_of(item.first.kind), base::format_size(item.size_bytes)});
    if (!regions.empty()) region_table.print();
    if (!files.empty()) file_table.print();
}

void write_region(const GlobalOptions& global, store::Reader& checkpoint, const InspectOptions& options) {
    const contents::WrittenRegion written =
        contents::write_region_file(checkpoint, options.region, options.rank, options.file);
    const std::uint64_t version = checkpoint.record().version;
    if (global.json)
        return Json::object({{"region", options.region}, {"version", version}, {"bytes", written.size_bytes}}).print();
    print_line(fmt::format("Wrote region {} of version {} to {}: {} of {}.", base::quote(options.region), version,
                           base::printable(options.file), regions::describe(written.shape),
                           regions::describe(written.fields)));
}

}  // namespace

int inspect_checkpoint(const GlobalOptions& global, const InspectOptions& options,
                       const client::SettingFlags& settings) {
    if (options.region.empty() != options.file.empty())
        base::fail(base::Code::invalid, "--region and --to go together");
    client::Connection connection(global.config, settings);
    connection.throw_on_interrupt();
    const store::ReadRequest request{.job = options.job, .version = options.version, .rank = options.rank.value_or(0)};
    store::read_with_fallback(connection.session(), request, [&](store::Reader& checkpoint) {
        checkpoint.part(request.rank);  // throws if there is no such rank
        if (options.region.empty()) {
            print_contents(global, checkpoint, options.rank);
        } else {
            write_region(global, checkpoint, options);
        }
    });
    return 0;
}

}  // namespace ckpt::cli
