#include "libckpt/context/stop_signal.h"

#include <array>
#include <atomic>
#include <csignal>
#include <mutex>

namespace ckpt::context {
namespace {

// Several contexts may want one signal, and close in any order.
struct Handling {
    std::atomic<unsigned> arrivals = 0;
    unsigned users = 0;
    struct sigaction before {};
};
std::array<Handling, NSIG> handlings;
std::mutex handlings_mutex;

}  // namespace

StopSignal::StopSignal(int number) : number_(number), seen_(handlings.at(number).arrivals) {
    const std::lock_guard lock(handlings_mutex);
    if (number_ == 0 || handlings[number_].users++ > 0) return;
    struct sigaction action {};
    action.sa_handler = [](int arrived) { ++handlings[arrived].arrivals; };
    action.sa_flags = SA_RESTART;
    ::sigaction(number_, &action, &handlings[number_].before);
}

StopSignal::~StopSignal() {
    const std::lock_guard lock(handlings_mutex);
    if (number_ != 0 && --handlings[number_].users == 0) ::sigaction(number_, &handlings[number_].before, nullptr);
}

bool StopSignal::has_come() const {
    return handlings[number_].arrivals != seen_;
}

void StopSignal::clear() {
    seen_ = handlings[number_].arrivals;
}

}  // namespace ckpt::context
