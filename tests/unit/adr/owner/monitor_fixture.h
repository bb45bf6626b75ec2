// A monitor that sees only a scratch folder, never this machine's sensors, bus or socket.
#pragma once

#include <gtest/gtest.h>

#include "adr/owner/monitor.h"
#include "tests/support/scratch.h"

namespace ckpt::adr::owner {

class MonitorFixture : public testing::Test {
protected:
    MonitorFixture() {
        config.sources = {folder / "proc", folder / "sys", folder / "dev", "", std::chrono::milliseconds(2)};
    }

    void start() {
        monitor.reset();
        monitor.emplace(loop, config, folder.path(), [this] { ++changes; });
    }

    bool eventually(const std::function<bool()>& condition) {
        const base::Subscription tick = loop.every(std::chrono::milliseconds(2), [] {});
        return loop.run_until(condition, base::now() + std::chrono::seconds(20));
    }

    // An empty reason is idle.
    testing::AssertionResult becomes(const std::string& reason) {
        if (eventually([&] { return monitor->verdict().reason == reason; })) return testing::AssertionSuccess();
        return testing::AssertionFailure() << "the reason is '" << monitor->verdict().reason << "'";
    }

    tests::ScratchFolder folder;
    base::EventLoop loop;
    Config config;
    int changes = 0;
    std::optional<Monitor> monitor;
};

}  // namespace ckpt::adr::owner
