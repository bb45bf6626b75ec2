// The pictures. Their sizes are attributes and their colours classes, since the page allows no inline style.
#pragma once

#include <span>

#include "monitor/page/pages.h"

namespace ckpt::monitor::page {

// A bar that is filled from the left, each part in its tone.
Html meter(const std::vector<std::pair<const char*, double>>& parts, double whole);

// A grid that shows, for each hour of the week, the mean idle share of the nodes that have been seen in that hour.
Html idle_hours_card(std::span<const Week> weeks);
// The same grid for one node, small and with no words.
Html idle_hours_thumbnail(const Week& week);

// Shows when the job ran and waited, its checkpoints, restarts and failed saves, and how it ended.
Html timeline(const schemas::JobStatus& job, EventLog& log, std::int64_t now_ms);
Html timeline_legend();

}  // namespace ckpt::monitor::page
