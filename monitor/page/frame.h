// The parts that all pages have.
#pragma once

#include "monitor/page/pages.h"

namespace ckpt::monitor::page {

// `subject` is empty for the overview.
Html document(const Snapshot& snapshot, const std::string& subject, const Html& content);

// `aside` goes beside the title.
Html card(const std::string& title, const Html& aside, const Html& content);

// `tone` is a class, such as the name of a state.
Html pill(std::string_view tone, std::string_view text);

Html banner(schemas::Safety safety, const std::string& headline, const Html& details);
Html concern_item(const schemas::Concern& concern);

// The newest that match, in at most `filter.limit` rows. One that repeats itself takes a single row.
Html event_card(EventLog& log, schemas::ListEvents filter, std::int64_t now_ms);

// What a checkpoint's losses make of it, as a tone.
const char* tone_of(const schemas::CheckpointSummary& checkpoint);

}  // namespace ckpt::monitor::page
