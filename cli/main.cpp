// `ckpt`: runs the command that the arguments name, and turns its error into a message and an exit status.
#include <fcntl.h>

#include "cli/command_line.h"
#include "cli/connection.h"
#include "common/base/log.h"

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

}  // namespace

int main(int argc, char** argv) {
    reopen_closed_streams();
    try {
        return ckpt::cli::run_command_line({argv + 1, argv + argc});
    } catch (const ckpt::cli::Interrupted& interrupted) {
        return 128 + interrupted.signal;
    } catch (...) {
        const ckpt::base::Error error = ckpt::base::current_error();
        ckpt::base::log_info("error: {}", error.what());
        return exit_status_for(error.code());
    }
}
