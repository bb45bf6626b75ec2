// `ckpt`: runs the command that the arguments name, and turns its error into a message and an exit status.
#include <fcntl.h>

#include "cli/daemons/commands.h"
#include "cli/syntax/groups.h"
#include "client/connection/connection.h"
#include "client/launcher/launched_rank.h"
#include "client/shipping/stage.h"
#include "common/base/log.h"
#include "common/base/process_limits.h"
#include "common/base/version.h"
#include "common/coding/kernel.h"

namespace {

int exit_status_for(ckpt::base::Code code) {
    using ckpt::base::Code;
    switch (code) {
        case Code::invalid:
            return 2;
        case Code::not_found:
            return 3;
        case Code::unavailable:
        case Code::unreachable:
        case Code::try_again:
            return 4;
        case Code::denied:
            return 5;
        default:
            return 1;
    }
}

// Otherwise the first socket or file to be opened would take a closed stream's number, and be written to.
void reopen_closed_streams() {
    for (int stream = 0; stream < 3; ++stream) {
        if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDWR);
    }
}

int run_command(std::vector<std::string> arguments) {
    using namespace ckpt::cli;
    // Only an agent runs this one, and what follows is the rank's own command line.
    if (!arguments.empty() && arguments[0] == "stage")
        return ckpt::shipping::stage_rank({arguments.begin() + 1, arguments.end()});
    if (arguments == std::vector<std::string>{"rank"})
        return ckpt::launcher::run_launched_rank();  // only a launcher does

    CommandLine line("gridckpt keeps long jobs alive on machines that come and go.",
                     "Try:\n  ckpt run -n 4 -- ./program\n  ckpt put results out/ && ckpt get results --to copy/\n\n"
                     "Exit status: 0 done, 1 failed, 2 bad usage or config, 3 no such job or checkpoint,\n"
                     "4 out of reach for now, 5 not allowed. `run` and `wrap` exit with the program's status.",
                     [] {
                         return fmt::format("ckpt {} (coding kernel: {})", ckpt::base::version(),
                                            ckpt::coding::active_kernel_name());
                     });
    line.set_group("Jobs");
    add_job_commands(line);
    line.set_group("Checkpoints");
    add_checkpoint_commands(line);
    line.set_group("This machine");
    add_owner_commands(line);
    line.set_group("Cluster");
    add_status_commands(line);
    add_doctor_command(line);
    add_plan_command(line);
    add_cluster_commands(line);
    line.set_group("Members");
    add_member_commands(line);
    line.set_group("Other clusters");
    add_peer_commands(line);

    line.set_group("");  // only `ckpt` and libckpt start it
    auto& folder = line.make<std::string>();
    line.add("embedded", "", [&] { return run_embedded_host(folder); }).text("DIR", "", folder, "").required();
    return line.run(std::move(arguments));
}

}  // namespace

int main(int argc, char** argv) {
    reopen_closed_streams();
    ckpt::base::adapt_to_address_space_limit();
    try {
        return run_command({argv + 1, argv + argc});
    } catch (const ckpt::client::Interrupted& interrupted) {
        return 128 + interrupted.signal;
    } catch (...) {
        const ckpt::base::Error error = ckpt::base::current_error();
        ckpt::base::log_info("error: {}", error.what());
        return exit_status_for(error.code());
    }
}
