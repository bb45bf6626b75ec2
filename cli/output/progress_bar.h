#pragma once

#include <cstdint>
#include <string>

#include "client/progress/meter.h"
#include "common/base/clock.h"

namespace ckpt::cli {

// One line on stderr, if that is a terminal and the work takes more than a moment. It is erased at the end.
class ProgressBar final : public progress::Meter {
public:
    // A total of 0 is an unknown one.
    ProgressBar(std::string label, std::uint64_t total_bytes);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() override { erase(); }

    void advance(std::uint64_t bytes) override;
    // Before printing something else. The next advance() draws it again.
    void erase() override;

private:
    std::string label_;
    std::uint64_t total_bytes_;
    std::uint64_t done_bytes_ = 0;
    bool on_terminal_;
    bool drawn_ = false;
    base::Time started_ = base::now();
    base::Time drawn_at_ = started_;
};

inline std::unique_ptr<progress::Meter> start_progress_bar(const std::string& label, std::uint64_t total_bytes) {
    return std::make_unique<ProgressBar>(label, total_bytes);
}

}  // namespace ckpt::cli
