// The parts that all pages have.
#pragma once

#include "monitor/page/pages.h"

namespace ckpt::monitor::page {

// Wraps the content in a whole page. `subject` is empty for the overview.
Html document(const Snapshot& snapshot, const std::string& subject, const Html& content);

// A box with a title. `aside` goes beside the title.
Html card(const std::string& title, const Html& aside, const Html& content);

// A small coloured label. `tone` is a CSS class, such as the name of a state.
Html pill(std::string_view tone, std::string_view text);

Html banner(schemas::Safety safety, const std::string& headline, const Html& details);
Html concern_item(const schemas::Concern& concern);

// Shows the newest events that match, in at most `filter.limit` rows. An event that repeats itself takes a single row.
Html event_card(EventLog& log, schemas::ListEvents filter, std::int64_t now_ms);

// The tone that shows how much redundancy the checkpoint has left.
const char* tone_of(const schemas::CheckpointSummary& checkpoint);

}  // namespace ckpt::monitor::page
