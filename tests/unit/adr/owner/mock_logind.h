// A private bus with a stand-in for logind on it, which has one session.
#pragma once

#include <systemd/sd-bus.h>

#include "common/base/os/child_process.h"
#include "common/base/os/event_loop.h"
#include "tests/support/scratch.h"

namespace ckpt::adr::owner {

class MockLogind {
public:
    struct Session {
        const char* type = "wayland";
        const char* kind = "user";
        bool active = true;
        bool idle = false;
        bool locked = false;
        std::uint64_t idle_since_us = 0;
    };

    explicit MockLogind(base::EventLoop& loop);

    const std::string& address() const { return address_; }
    void set_session(const Session& session);
    void announce_sleep(bool starting);
    // Whether a client holds the delay lock.
    bool is_delayed() const;
    void stop_bus();

private:
    int answer(sd_bus_message* call);

    tests::ScratchFolder folder_;
    std::string address_;
    std::optional<base::ChildProcess> daemon_;
    std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> bus_{nullptr, sd_bus_close_unref};
    Session session_;
    base::File lock_;
    base::Subscription serving_;
};

}  // namespace ckpt::adr::owner
