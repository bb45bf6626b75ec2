#include "monitor/page/html.h"

#include <array>
#include <ctime>

#include "common/base/text.h"

namespace ckpt::monitor::page {
namespace {

std::string percent_encoded(std::string_view text) {
    constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._";
    std::string encoded;
    for (const char c : text) {
        plain.find(c) != std::string_view::npos ? encoded += c
                                                : encoded += fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return encoded;
}

}  // namespace

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char c : base::printable(text)) {
        const bool is_special = c == '&' || c == '<' || c == '>' || c == '"' || c == '\'';
        is_special ? safe += fmt::format("&#{};", static_cast<int>(c)) : safe += c;
    }
    return safe;
}

std::string job_url(std::string_view name) {
    return "job?name=" + percent_encoded(name);
}

std::string node_url(std::string_view name) {
    return "node?name=" + percent_encoded(name);
}

std::string local_time(std::int64_t unix_ms, const char* format) {
    const std::time_t seconds = unix_ms / 1000;
    std::tm parts{};
    std::array<char, 64> text{};
    if (::localtime_r(&seconds, &parts) == nullptr) return "";
    return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

Html age(std::int64_t unix_ms, std::int64_t now_ms) {
    const std::int64_t seconds = (now_ms - unix_ms) / 1000;
    const std::string words = seconds < 1           ? "just now"
                              : seconds < 120       ? fmt::format("{} s ago", seconds)
                              : seconds < 2 * 3600  ? fmt::format("{} min ago", seconds / 60)
                              : seconds < 2 * 86400 ? fmt::format("{} h ago", seconds / 3600)
                                                    : fmt::format("{} days ago", seconds / 86400);
    return html(R"(<time title="{}">{}</time>)", local_time(unix_ms, "%F %T %Z"), words);
}

}  // namespace ckpt::monitor::page
