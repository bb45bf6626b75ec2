#include "tests/unit/adr/owner/mock_logind.h"

#include <poll.h>

#include <array>

#include "common/base/error.h"

namespace ckpt::adr::owner {
namespace {

constexpr const char* manager_path = "/org/freedesktop/login1";
constexpr const char* manager_interface = "org.freedesktop.login1.Manager";
constexpr const char* session_path = "/org/freedesktop/login1/session/_31";

void check(int result) {
    if (result < 0) base::fail(base::Code::failed, "the mock logind failed with errno {}", -result);
}

}  // namespace

MockLogind::MockLogind(base::EventLoop& loop) : address_("unix:path=" + (folder_ / "bus").native()) {
    const base::Path config = folder_.write("bus.conf", fmt::format(R"(<busconfig><listen>{}</listen>
        <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
        </busconfig>)",
                                                                    address_));
    base::Pipe ready = base::make_pipe();
    daemon_.emplace(base::ProcessSpec{
        .program = CKPT_DBUS_DAEMON,
        .arguments = {"dbus-daemon", "--nofork", "--nosyslog", "--print-address", "--config-file=" + config.native()},
        .output = ready.write_end.descriptor()});
    ready.write_end.close();
    std::array<std::byte, 1> first;
    ready.read_end.read(first);

    sd_bus* bus = nullptr;
    check(sd_bus_new(&bus));
    bus_.reset(bus);
    check(sd_bus_set_address(bus, address_.c_str()));
    check(sd_bus_set_bus_client(bus, 1));
    check(sd_bus_start(bus));
    const auto on_call = [](sd_bus_message* call, void* self, sd_bus_error*) {
        return static_cast<MockLogind*>(self)->answer(call);
    };
    check(sd_bus_add_fallback(bus, nullptr, manager_path, on_call, this));
    check(sd_bus_request_name(bus, "org.freedesktop.login1", 0));
    serving_ = loop.every(std::chrono::milliseconds(1), [bus] {
        while (sd_bus_process(bus, nullptr) > 0) continue;
    });
}

int MockLogind::answer(sd_bus_message* call) {
    if (sd_bus_message_is_method_call(call, manager_interface, "ListSessions") > 0) {
        return sd_bus_reply_method_return(call, "a(susso)", 1, "1", 1000, "ana", "seat0", session_path);
    }
    if (sd_bus_message_is_method_call(call, manager_interface, "Inhibit") > 0) {
        base::Pipe lock = base::make_pipe();
        lock_ = std::move(lock.read_end);
        return sd_bus_reply_method_return(call, "h", lock.write_end.descriptor());
    }
    // clang-format off
    return sd_bus_reply_method_return(call, "a{sv}", 8,
        "User", "(uo)", 1000, "/user",
        "Timestamp", "t", std::uint64_t{1},
        "Type", "s", session_.type,
        "Class", "s", session_.kind,
        "Active", "b", int{session_.active},
        "IdleHint", "b", int{session_.idle},
        "IdleSinceHintMonotonic", "t", session_.idle_since_us,
        "LockedHint", "b", int{session_.locked});
    // clang-format on
}

void MockLogind::set_session(const Session& session) {
    session_ = session;
    check(sd_bus_emit_signal(bus_.get(), session_path, "org.freedesktop.DBus.Properties", "PropertiesChanged",
                             "sa{sv}as", "org.freedesktop.login1.Session", 0, 0));
}

void MockLogind::announce_sleep(bool starting) {
    check(sd_bus_emit_signal(bus_.get(), manager_path, manager_interface, "PrepareForSleep", "b", int{starting}));
}

bool MockLogind::is_delayed() const {
    pollfd hung_up{lock_.descriptor(), POLLIN, 0};
    return lock_.is_open() && ::poll(&hung_up, 1, 0) == 0;
}

void MockLogind::stop_bus() {
    serving_.reset();
    daemon_.reset();
}

}  // namespace ckpt::adr::owner
