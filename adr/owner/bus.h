// A D-Bus connection on the event loop, over sd-bus. Nothing here waits.
#pragma once

#include <systemd/sd-bus.h>

#include <functional>
#include <memory>
#include <string>

#include "common/base/os/event_loop.h"
#include "common/base/os/file.h"

namespace ckpt::adr::owner {

// Handlers are called from C, and must not throw. Drop every subscription before the bus.
class Bus {
public:
    using Handler = std::function<void(sd_bus_message*)>;

    struct Method {
        const char* service;
        const char* path;
        const char* interface;
        const char* name;
    };

    // `after_events` follows each batch of handlers, and may destroy the bus. Throws Code::unavailable.
    Bus(base::EventLoop& loop, const std::string& address, base::Task after_events);

    bool is_open() const { return open_; }

    // The reply is null when the call has failed.
    [[nodiscard]] base::Subscription call(const Method& method, std::initializer_list<const char*> arguments,
                                          Handler on_reply);
    [[nodiscard]] base::Subscription on_signal(const std::string& match_rule, Handler handler);

private:
    void process();
    void process_after(base::Duration delay);

    base::EventLoop& loop_;
    base::Task after_events_;
    std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> bus_{nullptr, sd_bus_close_unref};
    bool open_ = true;
    base::File watched_;
    base::Subscription on_readable_;
    base::Subscription timer_;
};

}  // namespace ckpt::adr::owner
