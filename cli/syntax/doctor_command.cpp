// The command that looks for faults in a setup.
#include "cli/doctor/commands.h"
#include "cli/syntax/groups.h"
#include "common/base/error.h"

namespace ckpt::cli {

void add_doctor_command(CommandLine& line) {
    auto& timeout = line.make<base::Duration>();
    timeout = std::chrono::seconds(5);
    line.add("doctor", "Check this machine's setup and every node, and say how to mend faults",
             [&] { return run_doctor(line.global, timeout); })
        .footer(
            "With no --config or CKPT_CONFIG, it checks the manager's, the node's and the client's config, as far as\n"
            "this machine has them. It changes nothing, and exits with 1 if it finds a fault.")
        .value("--timeout", "TIME", "How long each daemon has to answer: 5s", [&](const std::string& text) {
            timeout = base::parse_duration(text);
            if (base::to_ms(timeout) == 0) base::fail(base::Code::invalid, "the time must be above 0");
        });
}

}  // namespace ckpt::cli
