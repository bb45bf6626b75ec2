// The status pages, each a whole document. They read a snapshot and the log, and so can be made on any thread.
#pragma once

#include "monitor/event_log.h"
#include "monitor/page/html.h"
#include "monitor/survey.h"

namespace ckpt::monitor::page {

// The jobs come twenty to a sheet, those at risk first. Sheets count from 0.
Html overview(const Snapshot& snapshot, EventLog& log, std::size_t sheet);

struct JobDetail {
    schemas::JobStatus job{};
    std::uint64_t version = 0;  // whose fragments are shown
    std::vector<SegmentGroup> groups{};
};
Html job_page(const Snapshot& snapshot, EventLog& log, const JobDetail& detail);

// `index` is into the snapshot's nodes.
Html node_page(const Snapshot& snapshot, EventLog& log, std::size_t index);

Html not_found(const Snapshot& snapshot);

}  // namespace ckpt::monitor::page
