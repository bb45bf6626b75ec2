#include "cli/output/progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::cli {

ProgressBar::ProgressBar(std::string label, std::uint64_t total_bytes)
    : label_(std::move(label)),
      total_bytes_(total_bytes),
      on_terminal_(::isatty(STDERR_FILENO) != 0 && base::environment_value("TERM") != "dumb") {}

void ProgressBar::advance(std::uint64_t bytes) {
    constexpr std::size_t width = 24;
    done_bytes_ += bytes;
    if (!on_terminal_ || base::now() - drawn_at_ < std::chrono::milliseconds(100)) return;
    drawn_at_ = base::now();
    drawn_ = true;

    const auto rate =
        static_cast<std::uint64_t>(static_cast<double>(done_bytes_) / base::to_seconds(drawn_at_ - started_));
    std::string line = base::format_size(done_bytes_);
    if (done_bytes_ <= total_bytes_ && total_bytes_ > 0) {
        line = fmt::format("[{:<{}}] {:3}%  {} of {}", std::string(done_bytes_ * width / total_bytes_, '#'), width,
                           done_bytes_ * 100 / total_bytes_, line, base::format_size(total_bytes_));
    }
    std::fputs(fmt::format("\r{} {}  {}/s\x1b[K", label_, line, base::format_size(rate)).c_str(), stderr);
}

void ProgressBar::erase() {
    if (std::exchange(drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace ckpt::cli
