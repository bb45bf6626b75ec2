// Histories and nodes for the tests of the reliability model.
#pragma once

#include <fmt/format.h>

#include <deque>
#include <functional>

#include "cdrm/topology/availability.h"

namespace ckpt::cdrm {

constexpr std::int64_t a_monday = 20'458;  // 5 January 2026, in days since 1970

// Idle nodes "n0" onwards, at fixed addresses.
struct MadeUpNodes {
    explicit MadeUpNodes(unsigned count) {
        while (nodes.size() < count) {
            nodes.push_back(
                {.name = fmt::format("n{}", nodes.size()),
                 .report = {.boot = base::BootId::random(), .store = base::StoreId::random(), .free_bytes = base::GiB},
                 .state = schemas::NodeState::idle});
            list.push_back(&nodes.back());
        }
    }

    std::deque<Node> nodes;
    std::vector<const Node*> list;
};

enum class Workday { idle, busy, off };

// Four weeks from `a_monday`, in which each node is idle but for what it does from 8:30 to 18:00.
inline AvailabilityDays four_weeks(unsigned nodes, const std::function<Workday(unsigned node, unsigned day)>& workday,
                                   const std::string& prefix = "n") {
    AvailabilityDays days;
    for (unsigned day = 0; day < 28; ++day) {
        for (unsigned node = 0; node < nodes; ++node) {
            DayRecord& record = days[a_monday + day][prefix + std::to_string(node)];
            record.fill({.watched = 240, .online = 240, .idle = 240});
            const Workday what = workday(node, day);
            if (what == Workday::idle) continue;
            for (unsigned hour = 9; hour < 18; ++hour) {
                record[hour].idle = 0;
                if (what == Workday::off) record[hour].online = 0;
            }
            record[8].idle = 120;
            record[8].departures = 1;
            if (what == Workday::off) record[8].online = record[8].stranded = record[9].stranded = 120;
        }
    }
    return days;
}

}  // namespace ckpt::cdrm
