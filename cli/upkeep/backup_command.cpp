// `backup`.
#include "cli/output/json.h"
#include "cli/upkeep/commands.h"
#include "client/admin/backup.h"
#include "client/admin/catalog_recovery.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {

int back_up_manager(const GlobalOptions& global, const std::string& file) {
    const std::uint64_t size_bytes = admin::back_up(admin::find_admin_config(global.config), file);
    print_result(global.json, Json::object({{"file", file}, {"size_bytes", size_bytes}}),
                 fmt::format("Backed the manager up to {}: {}.", base::printable(file), base::format_size(size_bytes)));
    return 0;
}

}  // namespace ckpt::cli
