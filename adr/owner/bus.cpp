#include "adr/owner/bus.h"

#include <fcntl.h>
#include <poll.h>

#include <cstring>
#include <limits>

#include "common/base/error.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;

struct Slot {
    Bus::Handler handler;
    std::unique_ptr<sd_bus_slot, sd_bus_slot* (*)(sd_bus_slot*)> slot{nullptr, sd_bus_slot_unref};
};

void check(int result) {
    if (result < 0) base::fail(base::Code::unavailable, "cannot reach the system bus: {}", std::strerror(-result));
}

int deliver(sd_bus_message* message, void* slot, sd_bus_error* /*error*/) noexcept {
    const Bus::Handler handler = static_cast<Slot*>(slot)->handler;  // a copy, since it may drop its subscription
    handler(sd_bus_message_is_method_error(message, nullptr) > 0 ? nullptr : message);
    return 0;
}

}  // namespace

Bus::Bus(base::EventLoop& loop, const std::string& address, base::Task after_events)
    : loop_(loop), after_events_(std::move(after_events)) {
    sd_bus* bus = nullptr;
    check(sd_bus_new(&bus));
    bus_.reset(bus);
    check(sd_bus_set_address(bus, address.c_str()));
    check(sd_bus_set_bus_client(bus, 1));
    check(sd_bus_start(bus));
    // The loop watches a duplicate of the descriptor, because sd-bus closes its own without warning.
    watched_ = base::File(::fcntl(sd_bus_get_fd(bus), F_DUPFD_CLOEXEC, 3), "the system bus");
    if (!watched_.is_open()) check(-errno);
    on_readable_ = loop_.when_readable(watched_.descriptor(), [this] { process(); });
    process_after(0s);
}

base::Subscription Bus::call(const Method& method, std::initializer_list<const char*> arguments, Handler on_reply) {
    sd_bus_message* message = nullptr;
    int result = sd_bus_message_new_method_call(bus_.get(), &message, method.service, method.path, method.interface,
                                                method.name);
    for (const char* argument : arguments) {
        if (result >= 0) result = sd_bus_message_append_basic(message, 's', argument);
    }
    auto pending = std::make_shared<Slot>(Slot{std::move(on_reply)});
    sd_bus_slot* slot = nullptr;
    if (result >= 0) result = sd_bus_call_async(bus_.get(), &slot, message, deliver, pending.get(), 0);
    sd_bus_message_unref(message);
    pending->slot.reset(slot);
    if (result < 0) open_ = false;
    process_after(0s);
    return pending;
}

base::Subscription Bus::on_signal(const std::string& match_rule, Handler handler) {
    // Any user can address a signal to this process directly, and so forge one from logind. The bus checks the sender
    // only of broadcasts, so accept only those.
    auto watch = std::make_shared<Slot>(Slot{[handler = std::move(handler)](sd_bus_message* signal) {
        if (sd_bus_message_get_destination(signal) == nullptr) handler(signal);
    }});
    sd_bus_slot* slot = nullptr;
    if (sd_bus_add_match_async(bus_.get(), &slot, match_rule.c_str(), deliver, nullptr, watch.get()) < 0) open_ = false;
    watch->slot.reset(slot);
    process_after(0s);
    return watch;
}

void Bus::process() {
    int result = 1;
    // Bounded, so that a flood cannot hold the loop. sd-bus then reports a timeout of 0.
    for (int i = 0; i < 256 && result > 0; ++i) result = sd_bus_process(bus_.get(), nullptr);
    if (result < 0 || sd_bus_is_open(bus_.get()) <= 0) open_ = false;

    timer_.reset();
    std::uint64_t deadline_us = 0;
    if (!open_) {
        on_readable_.reset();
    } else if ((sd_bus_get_events(bus_.get()) & POLLOUT) != 0) {
        process_after(50ms);  // too rare to deserve a watch of its own
    } else if (sd_bus_get_timeout(bus_.get(), &deadline_us) >= 0 &&
               deadline_us != std::numeric_limits<std::uint64_t>::max()) {
        process_after(base::Time(std::chrono::microseconds(deadline_us)) - base::now());
    }
    const base::Task after_events = after_events_;
    after_events();
}

void Bus::process_after(base::Duration delay) {
    timer_ = loop_.after(delay, [this] { process(); });
}

}  // namespace ckpt::adr::owner
