// The sensors that a config asks for, each sampled as seldom as it can be.
#pragma once

#include <memory>
#include <optional>

#include "adr/owner/command_probe.h"
#include "adr/owner/logind.h"
#include "adr/owner/outside_load.h"
#include "adr/owner/policy.h"
#include "adr/owner/terminals.h"

namespace ckpt::adr::owner {

class Sensors {
public:
    // `on_sample` runs on the loop whenever the readings may have changed. With no sensor, nothing ever runs.
    Sensors(base::EventLoop& loop, Config config, base::Task on_sample);

    // The sensors that stay keep what they know.
    void reconfigure(Config config);

    // Fills in every reading but `paused`, which comes from no sensor.
    Readings readings() const;
    void let_sleep();

private:
    void set_up(bool node_is_starting);
    void sample();

    base::EventLoop& loop_;
    Config config_;
    base::Task on_sample_;
    Readings sampled_;
    unsigned samples_ = 0;
    std::optional<Terminals> terminals_;
    std::optional<OutsideLoad> load_;
    std::optional<CommandProbe> command_;
    std::unique_ptr<Logind> logind_;
    base::Subscription timer_;
};

}  // namespace ckpt::adr::owner
