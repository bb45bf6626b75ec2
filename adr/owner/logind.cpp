#include "adr/owner/logind.h"

#include <fcntl.h>

#include <algorithm>
#include <map>
#include <vector>

#include "adr/owner/bus.h"
#include "common/base/error.h"
#include "common/base/log.h"

namespace ckpt::adr::owner {
namespace {

constexpr const char* service = "org.freedesktop.login1";
constexpr const char* manager_path = "/org/freedesktop/login1";
constexpr const char* manager_interface = "org.freedesktop.login1.Manager";
constexpr const char* session_interface = "org.freedesktop.login1.Session";
constexpr const char* properties_interface = "org.freedesktop.DBus.Properties";
constexpr auto retry_period = std::chrono::seconds(30);

struct Session {
    std::map<std::string, std::string> texts;
    std::map<std::string, bool> flags;
    std::uint64_t idle_since_us = 0;  // on the monotonic clock
};

Session read_session(sd_bus_message* properties) {
    Session session;
    if (sd_bus_message_enter_container(properties, 'a', "{sv}") <= 0) return session;
    while (sd_bus_message_enter_container(properties, 'e', "sv") > 0) {
        const char* name = nullptr;
        const char* text = nullptr;
        int flag = 0;
        if (sd_bus_message_read(properties, "s", &name) <= 0) break;
        const auto is = [&](const char* type) { return sd_bus_message_verify_type(properties, 'v', type) > 0; };
        if (is("s") && sd_bus_message_read(properties, "v", "s", &text) > 0) {
            session.texts[name] = text;
        } else if (is("b") && sd_bus_message_read(properties, "v", "b", &flag) > 0) {
            session.flags[name] = flag != 0;
        } else if (is("t") && std::string_view(name) == "IdleSinceHintMonotonic") {
            sd_bus_message_read(properties, "v", "t", &session.idle_since_us);
        } else {
            sd_bus_message_skip(properties, "v");
        }
        if (sd_bus_message_exit_container(properties) < 0) break;
    }
    return session;
}

// Each session is judged by itself. logind's overall IdleHint will not do: a login screen, a cron job or a locked
// desktop all keep it false.
void count_session(Session session, LogindReport& report) {
    const std::string& type = session.texts["Type"];
    const bool graphical = type == "x11" || type == "wayland" || type == "mir";
    if (!graphical || !session.texts["Class"].starts_with("user") || session.texts["State"] == "closing") return;
    if (!session.flags["IdleHint"]) {
        if (session.flags["Active"] && !session.flags["LockedHint"]) report.desktop_in_use = true;
    } else if (session.idle_since_us != 0) {
        const base::Time since{std::chrono::microseconds(session.idle_since_us)};
        report.desktop_input = std::max(report.desktop_input, std::optional(since));
    }
}

class BusLogind final : public Logind {
public:
    BusLogind(base::EventLoop& loop, std::string address, base::Task on_report)
        : loop_(loop), address_(std::move(address)), on_report_(std::move(on_report)) {
        try {
            connect();
        } catch (const base::Error& error) {
            base::log_info("{}; for now this node sees no desktop sessions, and gets no notice of sleep", error.what());
            connect_later();
        }
    }

    const LogindReport& report() const override { return report_; }

    void let_sleep() override {
        if (!report_.going_to_sleep) return;
        lock_call_.reset();
        sleep_lock_.close();
    }

private:
    void connect() {
        bus_.emplace(loop_, address_, [this] { after_events(); });
        const auto watch = [&](const char* sender, const std::string& rule, Bus::Handler handler) {
            signals_.push_back(
                bus_->on_signal(fmt::format("type='signal',sender='{}',{}", sender, rule), std::move(handler)));
        };
        const auto on_sessions = [this](sd_bus_message*) { survey(); };
        watch(service, "member='SessionNew'", on_sessions);
        watch(service, "member='SessionRemoved'", on_sessions);
        watch(service, fmt::format("member='PropertiesChanged',arg0='{}'", session_interface), on_sessions);
        watch(service, "member='PrepareForSleep'", [this](sd_bus_message* signal) {
            int starting = 0;
            if (sd_bus_message_read(signal, "b", &starting) <= 0) return;
            report_.going_to_sleep = starting != 0;
            if (starting == 0) take_sleep_lock();
        });
        watch("org.freedesktop.DBus", fmt::format("member='NameOwnerChanged',arg0='{}'", service),
              [this](sd_bus_message*) { meet_logind(); });
        meet_logind();
    }

    void connect_later() {
        retry_ = loop_.after(retry_period, [this] {
            try {
                connect();
            } catch (const base::Error&) {
                connect_later();
            }
        });
    }

    void after_events() {
        if (!bus_->is_open()) {
            signals_.clear();
            survey_calls_.clear();
            lock_call_.reset();
            bus_.reset();
            sleep_lock_.close();
            report_ = {};
            connect_later();
        }
        on_report_();
    }

    // A logind that has restarted will never announce the end of a sleep that its predecessor began.
    void meet_logind() {
        report_.going_to_sleep = false;
        take_sleep_lock();
        survey();
    }

    void take_sleep_lock() {
        const auto keep = [this](sd_bus_message* reply) {
            int descriptor = -1;
            if (reply == nullptr || sd_bus_message_read(reply, "h", &descriptor) <= 0) return;
            sleep_lock_ = base::File(::fcntl(descriptor, F_DUPFD_CLOEXEC, 3), "logind's delay lock");
        };
        lock_call_ = bus_->call({service, manager_path, manager_interface, "Inhibit"},
                                {"sleep", "gridckpt", "Saving and moving jobs", "delay"}, keep);
    }

    // Sessions are few and seldom change, so any change reads them all again.
    void survey() {
        survey_calls_.clear();
        found_ = {};
        unanswered_ = 0;
        ask({service, manager_path, manager_interface, "ListSessions"}, {}, [this](sd_bus_message* list) {
            if (sd_bus_message_enter_container(list, 'a', "(susso)") <= 0) return;
            const char* path = nullptr;
            while (sd_bus_message_read(list, "(susso)", nullptr, nullptr, nullptr, nullptr, &path) > 0) {
                ask({service, path, properties_interface, "GetAll"}, {session_interface},
                    [this](sd_bus_message* properties) { count_session(read_session(properties), found_); });
            }
        });
    }

    void ask(const Bus::Method& method, std::initializer_list<const char*> arguments, const Bus::Handler& read) {
        ++unanswered_;
        survey_calls_.push_back(bus_->call(method, arguments, [this, read](sd_bus_message* reply) {
            if (reply != nullptr) read(reply);
            if (--unanswered_ > 0) return;
            report_.desktop_in_use = found_.desktop_in_use;
            report_.desktop_input = found_.desktop_input;
        }));
    }

    base::EventLoop& loop_;
    std::string address_;
    base::Task on_report_;
    LogindReport report_;
    LogindReport found_;  // by the survey so far
    int unanswered_ = 0;
    base::File sleep_lock_;
    std::optional<Bus> bus_;
    std::vector<base::Subscription> signals_;
    std::vector<base::Subscription> survey_calls_;
    base::Subscription lock_call_;
    base::Subscription retry_;
};

}  // namespace

std::unique_ptr<Logind> watch_logind(base::EventLoop& loop, const std::string& bus_address, base::Task on_report) {
    return std::make_unique<BusLogind>(loop, bus_address, std::move(on_report));
}

}  // namespace ckpt::adr::owner
