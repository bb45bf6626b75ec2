// The kinds of event. Their names are stored, and scripts read them: add, never rename.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "schemas/status.h"

namespace ckpt::monitor {

struct Kind {
    std::string_view name;
    schemas::Severity severity = schemas::Severity::info;

    bool is(const schemas::Event& event) const { return event.kind == name; }
};

namespace kinds {

using enum schemas::Severity;

constexpr Kind manager_started{"manager.started"};
constexpr Kind manager_stopped{"manager.stopped"};
constexpr Kind manager_overrun{"manager.overrun", warning};
constexpr Kind manager_fault{"manager.fault", error};
constexpr Kind manager_recovered{"manager.recovered"};
constexpr Kind member_invited{"member.invited"};
constexpr Kind member_joined{"member.joined"};
constexpr Kind member_revoked{"member.revoked"};
constexpr Kind node_online{"node.online"};
constexpr Kind node_idle{"node.idle"};
constexpr Kind node_busy{"node.busy"};
constexpr Kind node_draining{"node.draining"};
constexpr Kind node_offline{"node.offline", warning};
constexpr Kind job_submitted{"job.submitted"};
constexpr Kind job_waiting{"job.waiting"};
constexpr Kind job_started{"job.started"};
constexpr Kind job_interrupted{"job.interrupted", warning};
constexpr Kind job_restarted{"job.restarted"};
constexpr Kind job_finished{"job.finished"};
constexpr Kind job_stopped{"job.stopped"};
constexpr Kind job_failed{"job.failed", error};
constexpr Kind save_committed{"save.committed"};
constexpr Kind save_failed{"save.failed", warning};
constexpr Kind damage_found{"damage.found", warning};
constexpr Kind repair_done{"repair.done"};
constexpr Kind repair_failed{"repair.failed", warning};
constexpr Kind safety_lost{"safety.lost", error};
constexpr Kind safety_regained{"safety.regained"};

inline constexpr std::array all = {manager_started, manager_stopped, manager_overrun, manager_fault, manager_recovered,
                                   member_invited,  member_joined,   member_revoked,  node_online,   node_idle,
                                   node_busy,       node_draining,   node_offline,    job_submitted, job_waiting,
                                   job_started,     job_interrupted, job_restarted,   job_finished,  job_stopped,
                                   job_failed,      save_committed,  save_failed,     damage_found,  repair_done,
                                   repair_failed,   safety_lost,     safety_regained};

}  // namespace kinds

// The kinds that a word such as "node.offline" or "node" stands for. Throws Code::invalid, with the choices.
std::vector<std::string> parse_kinds(std::string_view word);

}  // namespace ckpt::monitor
