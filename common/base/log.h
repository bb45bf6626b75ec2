// Lines on stderr. Daemons stamp them with the time; commands and the library prefix "ckpt:".
#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

namespace ckpt::base {

enum class Level { info, warning };

void use_daemon_log_format();
void write_log(Level level, std::string_view line);

template <typename... Args>
void log_info(fmt::format_string<Args...> format, Args&&... args) {
    write_log(Level::info, fmt::format(format, std::forward<Args>(args)...));
}

template <typename... Args>
void log_warning(fmt::format_string<Args...> format, Args&&... args) {
    write_log(Level::warning, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace ckpt::base
