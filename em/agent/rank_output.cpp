#include "em/agent/rank_output.h"

namespace ckpt::em {
namespace {

constexpr std::size_t most_chunk_bytes = 64 * base::KiB;
constexpr std::size_t chunk_overhead_bytes = sizeof(schemas::OutputChunk);

}  // namespace

void RankOutput::add(schemas::Stream stream, std::string_view bytes) {
    std::string& line = unfinished_.at(static_cast<std::size_t>(stream));
    line += bytes;
    const std::size_t last_newline = line.rfind('\n');
    const std::size_t whole = last_newline != std::string::npos ? last_newline + 1
                              : line.size() >= most_chunk_bytes ? line.size()
                                                                : 0;
    push(stream, std::string_view(line).substr(0, whole));
    line.erase(0, whole);
}

void RankOutput::flush() {
    for (const schemas::Stream stream : {schemas::Stream::output, schemas::Stream::errors}) {
        std::string& line = unfinished_.at(static_cast<std::size_t>(stream));
        push(stream, line);
        line.clear();
    }
}

void RankOutput::push(schemas::Stream stream, std::string_view bytes) {
    if (bytes.empty()) return;
    const bool can_grow = first_chunk_ + chunks_.size() > sent_chunks_ && chunks_.back().stream == stream &&
                          chunks_.back().bytes.size() < most_chunk_bytes;
    if (!can_grow) chunks_.push_back({stream, rank_, ""});
    chunks_.back().bytes += bytes;
    size_bytes_ += bytes.size();
}

bool RankOutput::is_full() const {
    return size_bytes_ + chunks_.size() * chunk_overhead_bytes >= 4 * base::MiB;
}

bool RankOutput::fill(schemas::RankReport& report) {
    report.first_chunk = first_chunk_;
    std::size_t bytes = 0;
    for (auto chunk = chunks_.begin(); chunk != chunks_.end() && bytes < base::MiB; ++chunk) {
        report.chunks.push_back(*chunk);
        bytes += chunk->bytes.size() + chunk_overhead_bytes;
    }
    sent_chunks_ = std::max(sent_chunks_, first_chunk_ + report.chunks.size());
    return report.chunks.size() == chunks_.size();
}

void RankOutput::acknowledge(const schemas::RankReport& report) {
    for (; first_chunk_ < report.first_chunk + report.chunks.size(); ++first_chunk_) {
        size_bytes_ -= chunks_.front().bytes.size();
        chunks_.pop_front();
    }
}

}  // namespace ckpt::em
