#include "adr/owner/sensors.h"

#include <unistd.h>

#include "adr/owner/battery.h"

namespace ckpt::adr::owner {
namespace {

// These two are read only at every Nth sample. Both are less urgent than input, and listing /proc costs more than all
// the other sensors together.
constexpr unsigned battery_every = 5;
constexpr unsigned load_every = 10;

std::tm local_time() {
    ::tzset();  // a laptop changes its time zone while the node runs
    const std::time_t now = std::time(nullptr);
    std::tm local{};
    ::localtime_r(&now, &local);
    return local;
}

}  // namespace

Sensors::Sensors(base::EventLoop& loop, Config config, base::Task on_sample)
    : loop_(loop), config_(std::move(config)), on_sample_(std::move(on_sample)) {
    set_up(true);
}

void Sensors::reconfigure(Config config) {
    config_ = std::move(config);
    sampled_.outside_hours = sampled_.on_battery = false;
    if (!config_.dedicated && config_.watch_battery) sampled_.on_battery = is_on_battery(config_.sources.sys);
    set_up(false);
}

void Sensors::set_up(bool node_is_starting) {
    const Sources& sources = config_.sources;
    if (config_.command.line.empty()) {
        command_.reset();
    } else if (command_) {
        command_->change(config_.command);
    } else {
        command_.emplace(loop_, config_.command, on_sample_, node_is_starting);
    }
    if (config_.dedicated) {
        sampled_ = {};
        terminals_.reset();
        load_.reset();
        logind_.reset();
    } else if (!terminals_) {
        samples_ = 0;
        terminals_.emplace(sources.dev, config_.rank_users, base::now());
        load_.emplace(sources.proc, ::getpid());
        if (!sources.bus.empty()) logind_ = watch_logind(loop_, sources.bus, on_sample_);
    }
    timer_.reset();
    if (config_.dedicated && !config_.hours) return;
    sample();
    timer_ = loop_.every(sources.period, [this] {
        sample();
        on_sample_();
    });
}

void Sensors::sample() {
    if (config_.hours) sampled_.outside_hours = !config_.hours->includes(local_time());
    if (config_.dedicated) return;
    const base::Time now = base::now();
    sampled_.terminal_input = terminals_->last_input(now);
    if (samples_ % load_every == 0) sampled_.outside_load = load_->sample(now);
    if (samples_ % battery_every == 0 && config_.watch_battery)
        sampled_.on_battery = is_on_battery(config_.sources.sys);
    ++samples_;
}

Readings Sensors::readings() const {
    Readings readings = sampled_;
    if (command_) readings.objection = command_->objection();
    if (!logind_) return readings;
    const LogindReport& report = logind_->report();
    readings.going_to_sleep = report.going_to_sleep;
    if (config_.watch_desktop) {
        readings.desktop_in_use = report.desktop_in_use;
        readings.desktop_input = report.desktop_input;
    }
    return readings;
}

void Sensors::let_sleep() {
    if (logind_) logind_->let_sleep();
}

}  // namespace ckpt::adr::owner
