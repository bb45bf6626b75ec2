#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "common/base/text.h"

namespace ckpt::base {
namespace {

// Kept out of spdlog's registry, which belongs to the host program. Never destroyed: threads may log during exit.
spdlog::logger& logger() {
    static spdlog::logger* const instance = [] {
        auto* made = new spdlog::logger("ckpt", std::make_shared<spdlog::sinks::stderr_sink_mt>());
        made->set_pattern("ckpt: %v");
        return made;
    }();
    return *instance;
}

}  // namespace

void use_daemon_log_format() {
    logger().set_pattern("%Y-%m-%d %H:%M:%S.%e %v");
}

void write_log(Level level, std::string_view line) {
    const std::string text = (level == Level::warning ? "warning: " : "") + printable(line);
    logger().log(spdlog::level::info, spdlog::string_view_t(text));
}

}  // namespace ckpt::base
