// The commands for a machine's owner.
#include "cli/syntax/groups.h"
#include "cli/upkeep/commands.h"

namespace ckpt::cli {

void add_owner_commands(CommandLine& line) {
    auto& length = line.make<std::optional<base::Duration>>();
    const Command pause =
        line.add("pause", "Take this machine back from the grid", [&] { return pause_node(line.global, length); });
    pause.value("--for", "TIME", "Resume after this time, such as 2h",
                [&](const std::string& text) { length = base::parse_duration(text); });
    line.add("resume", "Lend this machine again, whenever it is idle", [&] { return resume_node(line.global); });
}

}  // namespace ckpt::cli
