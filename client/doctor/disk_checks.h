// Judges whether a daemon's folders can do their job. It does no I/O: disk_facts.h gathers the facts.
#pragma once

#include "adr/config.h"
#include "client/doctor/disk_facts.h"
#include "client/doctor/report.h"

namespace ckpt::doctor {

// This serves for the embedded cluster too, whose folder holds a catalog.
void judge_manager_disk(const DiskFacts& data, Findings& found);

void judge_node_disk(const DiskFacts& data, const adr::SpaceLimits& limits, std::optional<std::uint64_t> stored_bytes,
                     Findings& found);

// The folder in which ranks run. Says nothing if it will do.
void judge_work_folder(const DiskFacts& work, Findings& found);

}  // namespace ckpt::doctor
