#include "client/foreground/signal_inbox.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "common/base/os/file.h"

namespace ckpt::foreground {
namespace {

struct Arrival {
    int number;
    int code;
};

// The handler writes to this pipe, which is never closed, since a signal can come at any time. EventLoop::on_signals
// would not do, because it does not tell who sent the signal.
const base::Pipe* arrivals = nullptr;

void note(int number, siginfo_t* info, void* /*context*/) {
    const int saved_errno = errno;
    const Arrival arrival{number, info->si_code};
    [[maybe_unused]] const ssize_t written = ::write(arrivals->write_end.descriptor(), &arrival, sizeof arrival);
    errno = saved_errno;
}

}  // namespace

SignalInbox::SignalInbox(base::EventLoop& loop, Handler handler) : handler_(std::move(handler)) {
    arrivals = new base::Pipe(base::make_pipe());
    arrivals->read_end.set_non_blocking();
    arrivals->write_end.set_non_blocking();
    readable_ = loop.when_readable(arrivals->read_end.descriptor(), [this] { drain(); });

    struct sigaction action {};
    action.sa_sigaction = note;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM, SIGURG}) {
        struct sigaction before {};
        ::sigaction(number, &action, &before);
        if (number == SIGHUP && before.sa_handler == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // under nohup
    }
}

void SignalInbox::drain() const {
    for (Arrival arrival{}; ::read(arrivals->read_end.descriptor(), &arrival, sizeof arrival) > 0;)
        handler_(arrival.number, arrival.code == SI_KERNEL && arrival.number != SIGXCPU);
}

}  // namespace ckpt::foreground
