#pragma once

#include <cstdint>
#include <string>

#include "common/base/clock.h"

namespace ckpt::cli {

// One line on stderr, if that is a terminal and the work takes more than a moment. It is erased at the end.
class ProgressBar {
public:
    // A total of 0 is an unknown one.
    ProgressBar(std::string label, std::uint64_t total_bytes);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() { erase(); }

    void advance(std::uint64_t bytes);
    // Before printing something else. The next advance() draws it again.
    void erase();

private:
    std::string label_;
    std::uint64_t total_bytes_;
    std::uint64_t done_bytes_ = 0;
    bool on_terminal_;
    bool drawn_ = false;
    base::Time started_ = base::now();
    base::Time drawn_at_ = started_;
};

}  // namespace ckpt::cli
