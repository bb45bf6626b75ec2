// What one rank has printed and the EM has yet to acknowledge. No I/O.
#pragma once

#include <array>
#include <deque>
#include <string_view>

#include "schemas/agent.h"

namespace ckpt::em {

// Cuts the output at line ends, so that the lines of different ranks do not run into each other.
class RankOutput {
public:
    explicit RankOutput(std::uint32_t rank) : rank_(rank) {}

    void add(schemas::Stream stream, std::string_view bytes);
    // Gives up waiting for the end of unfinished lines, such as prompts.
    void flush();

    bool has_unfinished_line() const { return !unfinished_[0].empty() || !unfinished_[1].empty(); }
    bool has_chunks() const { return !chunks_.empty(); }
    // The reader should pause, which in time blocks the rank.
    bool is_full() const;

    // Puts about a MiB of the oldest chunks in the report. Returns whether that was all of them.
    bool fill(schemas::RankReport& report);
    void acknowledge(const schemas::RankReport& report);

private:
    void push(schemas::Stream stream, std::string_view bytes);

    std::uint32_t rank_;
    std::array<std::string, 2> unfinished_;  // by stream
    std::deque<schemas::OutputChunk> chunks_;
    std::uint64_t first_chunk_ = 0;
    std::uint64_t sent_chunks_ = 0;  // those numbered below it may have reached the EM, and so must not grow
    std::uint64_t size_bytes_ = 0;
};

}  // namespace ckpt::em
