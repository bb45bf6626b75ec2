#include "cdrm/config/chance.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

double parse_chance(std::string_view text) {
    std::string_view digits = base::trim(text);
    const bool is_percent = digits.ends_with('%');
    if (is_percent) digits = base::trim(digits.substr(0, digits.size() - 1));
    double number = 0;
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, number);
    const double chance = is_percent ? number / 100 : number;
    if (error != std::errc() || stop != end || !(chance >= 0 && chance <= 1)) {
        base::fail(base::Code::invalid, "{} is not a chance; write one from 0% to 100%, as in 99.9% or 0.999",
                   base::quote(text));
    }
    return std::abs(chance);
}

std::string format_chance(double chance) {
    return fmt::format("{:.12g}%", 100 * chance);
}

std::string format_survival(double loss) {
    if (loss <= 0) return "100%";
    if (loss < 1e-9) return ">99.9999999%";
    const int decimals = std::max(1, static_cast<int>(std::ceil(-std::log10(loss))) - 1);
    const double scale = std::pow(10.0, decimals);
    constexpr double rounding_noise = 1e-6;
    const double lost_steps = std::ceil(100 * loss * scale - rounding_noise);
    return fmt::format("{:.{}f}%", std::max(0.0, 100 - lost_steps / scale), decimals);
}

}  // namespace ckpt::cdrm
